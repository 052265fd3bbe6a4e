"""From the cells of a row to a place on the Earth, and how far to trust it."""
