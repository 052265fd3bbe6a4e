uint8 address
float64 x_m
float64 y_m
float64 z_m
