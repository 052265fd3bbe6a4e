"""Bounds on the errors that remain, and on the motion."""
