"""Ways to bound a set. Each is valid alone, and knows of no other."""
