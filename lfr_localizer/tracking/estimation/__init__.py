"""The ranges as one problem, and its solution as an estimate."""
