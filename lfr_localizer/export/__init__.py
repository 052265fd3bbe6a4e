"""Regions in the forms that other programs read. Needs no ROS."""
