"""Ways to enclose the feasible set. Each is valid alone, and knows of no other."""
