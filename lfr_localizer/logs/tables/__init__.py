"""CSV files, however they were saved. Start at `table.py`."""
