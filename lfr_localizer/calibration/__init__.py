"""Choose parameters from a recording with ground truth. Start at `calibrate.py`."""
