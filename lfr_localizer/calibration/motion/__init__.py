"""Bounds on how the target moves, and on how well its odometry tells that."""
