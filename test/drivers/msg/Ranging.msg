std_msgs/Header header
int16 anchor_id
int16 tag_id
int32 range
