"""What the columns of a table mean: one reader for each kind of file."""
