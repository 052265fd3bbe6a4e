# tf2_msgs
geometry_msgs/TransformStamped[] transforms
