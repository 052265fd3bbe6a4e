"""One snapshot of ranges in, one region out. Knows nothing of time or ROS."""
