"""Drivers' messages, of any type, turned into ranges and poses. Needs no ROS."""
