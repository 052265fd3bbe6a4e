"""Replay and calibration of recordings. Needs no ROS."""
