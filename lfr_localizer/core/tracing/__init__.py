"""The exact edge of an intersection of shells."""
