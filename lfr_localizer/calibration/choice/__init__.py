"""Which model of the errors gives the smallest regions, and whether it holds."""
