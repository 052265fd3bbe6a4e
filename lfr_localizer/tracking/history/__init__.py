"""Which ranges are kept. Start at `store.py`."""
