"""The errors that can be subtracted: offsets, a scale and a delay."""
