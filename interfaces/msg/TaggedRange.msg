# A range to one of several tags on a robot, which sensor_msgs/Range has no field to name.

std_msgs/Header header
string anchor
string tag
# Metres.
float64 range
