"""Solve one problem, and read an estimate from its solution. Start at `job.py`."""
