"""Where was the antenna, and how sure are we? Start at `protocol.py`."""
