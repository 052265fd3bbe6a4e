"""The path that the ranges are compared with."""
