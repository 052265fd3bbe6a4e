std_msgs/Header header
uint8 from_id
uint8 to_id
float32 range
