std_msgs/Header header
int16 src
float32 owtt
