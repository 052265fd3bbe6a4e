"""The bound on the ranges' errors: one that nearly all copies of the run would keep."""
