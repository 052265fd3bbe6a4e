# Where the target is at header.stamp, provided that the stated bounds on errors and speed hold.

# Too few ranges to bound anything. There is no region.
uint8 NO_DATA=0
uint8 OK=1
# Valid, but a fallback made it loose.
uint8 DEGRADED=2
# Valid, and grown since contact was lost.
uint8 STALE=3
# No position explains the ranges, so a bound is violated. There is no region.
uint8 INCONSISTENT=4

std_msgs/Header header
uint8 status
# 2 or 3.
uint8 dimension
# One convex set that holds the target.
Polytope region
# Smaller sets, at least one of which holds the target. None when there is no region.
Polytope[] parts
# A ball that holds the region; NaN when there is none. Its centre need not be a possible position.
geometry_msgs/Point center
float64 radius
# Metres from the farthest face to a position known to explain the ranges; infinite if none is known.
float64 gap
# Metres per second. To use the region t seconds later, add max_speed * t to every offset.
float64 max_speed
string[] anchors_used
# The anchors with a range that disagrees with the whole region.
string[] anchors_suspected
