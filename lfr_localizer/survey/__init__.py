"""Place anchors from the ranges between them. Start at `survey.py`."""
