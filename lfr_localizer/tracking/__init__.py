"""Ranges over time, turned into regions. The node and replay share all of it."""
