"""From one problem to one region. Start at `constraint.py`, and then read `solve.py`."""
