"""Follow a tag without ROS. Lines of `time,anchor,range` come on standard input, as from a radio.

python examples/follow.py robot.yaml < examples/ranges.csv
"""

import csv
import logging
import sys

from lfr_localizer import Localizer

logging.basicConfig()
localizer = Localizer(sys.argv[1])
for row in csv.DictReader(sys.stdin):
    time = float(row['time'])
    localizer.add_range(time, row['anchor'], float(row['range']))
    estimate = localizer.update(time)
    if estimate.position is not None:
        x, y = estimate.position[:2]
        print(f'{estimate.time:.3f} s: near ({x:.2f}, {y:.2f}), size {estimate.region.size:.3g}')
