string id
geometry_msgs/Point location
float64 dist
