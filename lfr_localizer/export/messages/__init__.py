"""Estimates as ROS messages, for the node and for bags alike."""
