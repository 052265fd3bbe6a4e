"""Where the antenna was for each range, relative to the target now. Start at `located.py`."""
