"""From samples to every parameter: the motion's bounds, the corrections and the ranges' bound."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lfr_localizer.calibration.bounds.copies import Copies
from lfr_localizer.calibration.bounds.intervals import fit_intervals
from lfr_localizer.calibration.bounds.likelihood import fit_likelihood
from lfr_localizer.calibration.corrections.ranges import Corrections, fit_corrections
from lfr_localizer.calibration.motion.limits import fit_motion
from lfr_localizer.calibration.motion.wheels import Wheels
from lfr_localizer.calibration.playback import abridged
from lfr_localizer.calibration.reference.reference import wheels_of
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.settings.model import Limits, Noise, Settings
from lfr_localizer.settings.parameters import parse_partial

_ODOMETRY_SECONDS = 6.0
"""`odometry.max_age`: a few metres of driving, which shows the heading before the wheels drift."""
_MOVED_METRES = 1.0


class Parameters(NamedTuple):
    values: dict[str, object]
    corrections: Corrections


def with_motion(samples: Samples, known: Mapping[str, object]) -> dict[str, object]:
    """Return the `known` values, with the speeds, the heights and the odometry's bounds."""
    stated = parse_partial(known)
    wheels = wheels_of(samples, stated)
    values = {**fit_motion(samples, stated, wheels.turn_rate if wheels else 0.0), **known}
    if not wheels:
        return values
    stated = parse_partial({'odometry.max_age': _ODOMETRY_SECONDS, **values})
    wheels = Wheels(samples, stated.max_speed, stated.dimension)
    return wheels.fit(samples, stated.odometry.max_age) | values


def fit_parameters(samples: Samples, known: Mapping[str, object], updates: int) -> Parameters:
    """Fit the corrections, and a bound to copies of so many updates. `known` values prevail."""
    stated = parse_partial(known)
    corrections = fit_corrections(samples, known, stated)
    values = corrections.values
    if not _needs_intervals(samples, stated):
        played = abridged(samples)
        copies = Copies(played, corrections.of(played, known, stated), stated)
        values |= fit_likelihood(copies, {**values, **known}, updates)
    elif not stated.noise.shape:
        values |= fit_intervals(Copies(samples, corrections, stated), updates)
    return Parameters({**values, **known}, corrections)


def _needs_intervals(samples: Samples, stated: Settings) -> bool:
    """The likelihood bound needs fixed anchors that can check each other, and a known scale.

    Nor is it fitted if the user has begun to state another bound.
    """
    if stated.likelihood.is_set:
        return False
    travels = (np.ptp(samples.places[rows], axis=0).max() for rows in samples.members)
    anchors_move = any(map(stated.anchor_speed, samples.names)) or max(travels) > _MOVED_METRES
    own_limits = {anchor.noise for anchor in stated.anchors.values()} - {Limits()}
    has_other_bound = stated.noise != Noise() or own_limits or stated.odometry.noise
    return bool(
        anchors_move
        or len(samples.anchors) <= stated.dimension
        or stated.range_scale_error
        or has_other_bound
    )
