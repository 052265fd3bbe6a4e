# Which way the robot faces at header.stamp, provided that the stated bounds hold. The Bounds with
# the same stamp gives the status.
#
# A yaw is in radians, counter-clockwise from the x axis of header.frame_id.

std_msgs/Header header
# For some i, the yaw is between lower[i] and upper[i], modulo 2 pi. Each lower is in [-pi, pi), so
# an upper is beyond pi where an interval wraps. There are none when there is no region.
float64[] lower
float64[] upper
# The likeliest yaw, in [-pi, pi] and inside one of the intervals. NaN when there is no region.
float64 guess
