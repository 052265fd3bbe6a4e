"""Simulated sites, with the ranges between their anchors."""

import itertools
import math

import numpy as np

from lfr_localizer.recordings.links import KnownAnchor, Links
from lfr_localizer.survey.layout import alignments
from lfr_localizer.survey.network import network_of
from lfr_localizer.survey.survey import survey
from lfr_localizer.survey.trust import reasons_to_distrust
from lfr_localizer.tables.report import FileReport


def grid(rng, columns, rows, width, length, jitter):
    points = itertools.product(np.linspace(0, width, columns), np.linspace(0, length, rows))
    return np.array(list(points)) + rng.uniform(-jitter, jitter, (columns * rows, 2))


def nearest_pairs(rng, points, count):
    """Near ones are heard, and some far ones."""
    pairs = list(itertools.combinations(range(len(points)), 2))
    return sorted(pairs, key=lambda p: math.dist(*points[list(p)]) * rng.uniform(0.8, 1.2))[:count]


def plant(rng):
    points = grid(rng, 4, 7, 29, 69, 3)
    errors = 0.2 + rng.normal(0, 0.12, 105) + rng.exponential(0.8, 105) * (rng.random(105) < 0.15)
    return points, nearest_pairs(rng, points, 105), errors


def car_park(rng):
    points = grid(rng, 2, 5, 4, 20, 0.3)
    errors = 0.1 + rng.normal(0, 0.04, 45) + rng.uniform(0.3, 1.5, 45) * (rng.random(45) < 0.1)
    return points, nearest_pairs(rng, points, 45), errors


def field(rng):
    points, errors = rng.uniform(0, 30, (10, 2)), rng.normal(0.1, 0.3, 30)
    errors[rng.choice(30, 3, replace=False)] += rng.uniform(2.5, 6.5, 3)
    return points, nearest_pairs(rng, points, 30), errors


def tunnel(rng):
    points = grid(rng, 2, 5, 4, 27, 0.3)
    return points, nearest_pairs(rng, points, 45), rng.uniform(-0.9, 2, 45)


class Surveyed:
    def __init__(self, points, pairs, errors=None, *, known=(), taped=(), flip=False):
        def links(pairs, errors):
            found = Links(FileReport('links'))
            for (i, j), error in zip(pairs, errors, strict=False):
                found.add(str(i), str(j), math.dist(points[i], points[j]) + error)
            return found

        points, zeros = np.array(points, dtype=float), itertools.repeat(0.0)
        given = {
            str(k): KnownAnchor(0.0, tuple(at) if k in known else None)
            for k, at in enumerate(points)
        }
        network = network_of(
            links(pairs, zeros if errors is None else errors), links(taped, zeros), given
        )
        self.result = survey(network, np.zeros(len(points)), flip=flip)
        self.distrust = ' '.join(map(str, reasons_to_distrust(self.result)))
        self.points = self.result.framed.points
        images = [self.points] if known else alignments(self.points, points)
        self.misses = min(
            (np.linalg.norm(at - points, axis=1) for at in images), key=np.linalg.norm
        )
        self.rms = float(np.sqrt(np.mean(self.misses**2)))
        self.covered = float(np.mean(self.misses <= self.result.position_errors + 1e-9))
