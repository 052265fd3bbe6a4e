std_msgs/Header header
uint8 src_id
bool range_valid
uint16 range_dist
