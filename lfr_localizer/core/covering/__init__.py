"""Cover the set with boxes, to tighten its faces and split it into parts."""
