string from_id
string to_id
float64 distance
