"""With no truth: the path, fitted to the ranges along with their corrections."""
