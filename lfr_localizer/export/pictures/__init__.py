"""A run from above, still or moving."""
