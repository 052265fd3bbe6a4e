"""Ranges over time, turned into regions. Start at `tracker.py`."""
