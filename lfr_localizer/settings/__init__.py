"""Every parameter and its checks. Needs no ROS."""
