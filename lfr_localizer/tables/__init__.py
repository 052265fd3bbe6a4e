"""CSV files, however they were saved, as typed columns. Start at `table.py`."""
