"""The localizer node. Start at `pipeline.py`."""
