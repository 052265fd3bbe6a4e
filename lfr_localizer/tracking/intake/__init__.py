"""From what a sensor reports to a `Measurement`. Start at `intake.py`."""
