"""Polytopes, and the directions of their faces."""
