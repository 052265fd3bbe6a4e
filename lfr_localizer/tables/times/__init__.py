"""From the cells of a row to its time."""
