"""Name a wrong frame: try the usual mistakes, and see whether undoing one fits far better."""
