"""Replay of recordings. Needs no ROS."""
