"""Which ranges say most, when not all can be kept."""

import random
from collections import Counter

import numpy as np

from lfr_localizer.core.arrays import lengths
from lfr_localizer.tracking.measurement import Measurement


def most_useful_first(ranges: list[Measurement], max_speed: float) -> list[Measurement]:
    """Thin shells first, but each counts as wider for every thinner one of the same anchor."""
    now = max(each.time for each in ranges)
    # Ties go to a different tag for each anchor, which keeps the heading in view.
    shuffled = random.Random(0).sample(ranges, len(ranges))
    rank_in_anchor: Counter[str] = Counter()
    costs = []
    for each in sorted(shuffled, key=lambda each: _shell_width(each, now, max_speed)):
        rank_in_anchor[each.anchor] += 1
        costs.append((_shell_width(each, now, max_speed) * rank_in_anchor[each.anchor], each))
    return [each for _, each in sorted(costs, key=lambda pair: pair[0])]


def least_useful(
    ranges: list[Measurement], binding: set[object], now: int, max_speed: float
) -> int:
    """The index of a wide shell that sees the target from almost the same side as another.

    Those whose identities are in `binding` form the region's edge, so they go last. By the law of
    cosines, the chord between two unit directions needs no estimate of the target:
    chord^2 = (baseline^2 - (y_i - y_j)^2) / (y_i y_j).
    """
    positions = np.array([each.place.position for each in ranges])
    measured = np.array([max(each.measured, 1e-3) for each in ranges])
    widths = np.array([_shell_width(each, now, max_speed) for each in ranges])
    baselines = lengths(positions[:, None] - positions)
    differences = measured[:, None] - measured
    squared_chords = (baselines**2 - differences**2) / np.outer(measured, measured)
    np.fill_diagonal(squared_chords, 4.0)  # that of opposite directions
    worth = np.sqrt(np.maximum(squared_chords.min(axis=1), 1e-12)) / widths
    is_binding = np.array([each.identity in binding for each in ranges])
    return int(np.lexsort([worth, is_binding])[0])


def _shell_width(measurement: Measurement, now: int, max_speed: float) -> float:
    travel = measurement.extra_travel + max_speed * measurement.when.seconds_from(now)
    return measurement.high - measurement.low + 2 * (measurement.place.error + travel)
