"""Hold what was read against physics: do the ranges, the anchors and the truth fit together?"""
