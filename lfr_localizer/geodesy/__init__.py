"""Latitude and longitude on WGS 84, and the frame that touches the Earth at a datum."""
