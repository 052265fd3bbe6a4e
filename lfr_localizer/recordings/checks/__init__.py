"""Hold what was read against physics: do the ranges, the anchors and the truth fit together?

Each check lists the usual mistakes, with the data as they would be without each, and `scoring.py`
finds the one that explains the data. To try another mistake, add a `Mistake` to such a list.

| In | Mistakes | Their misfit |
| --- | --- | --- |
| `units.py` | Ranges or anchors in another unit | Of ranges of one moment, over the site's size |
| `causes.py` | Doubled ranges, one wrong anchor, a wrong height | Of ranges of one moment |
| `against_truth.py` | A truth in another unit | Of the ranges against the true distances |
| `frames/` | Swapped ids; swapped, mirrored or turned axes | Between each two sources |
| `yaw.py` | Degrees for radians, a clockwise yaw | Between the yaw and the course |
| `clocks.py` | Another time zone | The share of the ranges outside the track |
| `heights.py` | No altitude, the water's depth for the anchor's | From where an anchor can be |
"""
