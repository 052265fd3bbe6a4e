"""The files of one run as a log and a truth. Start at `recording.py`."""
