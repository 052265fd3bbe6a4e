"""Ranges over time, turned into regions. Start at `tracker.py`, which runs the stages in order."""
