"""Which ranges are kept."""
