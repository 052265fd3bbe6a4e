"""What the ranges say of the present pose. Each kind of bound is a file, listed in `kinds.py`."""
