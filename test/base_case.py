"""A room with an anchor in each corner, and a tracker that tests feed by hand."""

import math

from lfr_localizer.decoding.readings import SECOND, Pose, Reading
from lfr_localizer.notices import Notices
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.tracker import Tracker

ANCHORS = {'A': (0.0, 0.0), 'B': (10.0, 0.0), 'C': (10.0, 8.0), 'D': (0.0, 8.0)}
TARGET = (3.0, 2.0)
RANGES = {'A': 3.6056, 'B': 7.2801, 'C': 9.2195, 'D': 6.7082}
BOUNDS = {'noise.min': -0.1, 'noise.max': 0.1, 'max_speed': 0.0}
START = 1_700_000_000 * SECOND
STEP = 0.025


def positions(anchors):
    return {f'anchors.{name}.position': list(position) for name, position in anchors.items()}


def ranges_to(target, anchors=ANCHORS):
    return {name: math.dist(target, position) for name, position in anchors.items()}


PARAMETERS = BOUNDS | positions(ANCHORS)


def holds(region, point):
    return bool(region.contains(point)) and any(part.contains(point) for part in region.parts)


class Rig:
    """Owns the clock. Whatever it sends is stamped with that clock, unless told otherwise."""

    def __init__(self, changes=None, anchors=ANCHORS):
        self.values = BOUNDS | positions(anchors) | (changes or {})
        self.warnings = []
        self.notices = Notices(self.warnings.append)
        self.tracker = Tracker(parse(self.values), self.notices)
        self.now = START

    def wait(self, seconds):
        self.now += round(seconds * SECOND)

    def send(self, name, distance, stamp='now', limits=()):
        stamp = self.now if stamp == 'now' else stamp
        return self.tracker.add(Reading(name, distance, stamp, *limits), self.now)

    def place(self, name, position, stamp='now', frame=''):
        stamp = self.now if stamp == 'now' else stamp
        self.tracker.add(Pose(name, (*position, 0.0)[:3], stamp, frame), self.now)

    def round(self, ranges=RANGES, stamp='now'):
        """Send each range in turn, with an update after each. Returns the last estimate."""
        for name, distance in ranges.items():
            self.wait(STEP)
            self.send(name, distance, stamp)
            estimate = self.update()
        return estimate

    def update(self):
        return self.tracker.update(self.now)

    def change(self, changes):
        self.values |= changes
        self.tracker.configure(parse(self.values), self.now)


def estimate_of(changes=None, anchors=ANCHORS, target=TARGET):
    return Rig(changes, anchors).round(ranges_to(target, anchors))
