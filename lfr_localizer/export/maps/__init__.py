"""What a searcher takes into the field: where to look, and maps of it."""
