"""Fit the likelihood bound: its sigmas to the copies' errors, and its level to their excess."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from lfr_localizer.calibration.bounds.copies import COPIES, HELD_PERCENT, MARGIN, Copies
from lfr_localizer.calibration.motion.limits import round_up
from lfr_localizer.calibration.playback import Stop, stops
from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.core.constraints.likelihood import MOST_LEVEL, LikelihoodBound
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tracking.constraints.likelihood import bound_on, own_travel
from lfr_localizer.tracking.history.earlier import RANGES_PER_LINK
from lfr_localizer.tracking.motion.located import LocatedRanges

_NEGLIGIBLE_COMMON = 0.6
"""A common error of up to this share of sigma is left to the level, which gives smaller regions."""
_COMMON_GAIN = 2.5
"""The rest is widened by this, since its loss is a square, with no heavy tail."""
_LOWER_QUARTILE = 0.3186
"""That of the sizes of normal errors, in standard deviations."""
_USUAL_MISFIT_PERCENT, _MISFIT_MARGIN = 99, 1.5
"""A false alarm only enlarges one region, so rare spikes must not raise the limits."""
_LEAST_MISFIT = 2.0
"""That of a range which is under three sigmas short, as any may be on another day."""


def fit_likelihood(copies: Copies, known: Mapping[str, object], updates: int) -> dict[str, object]:
    """Return its parameters, from copies of so many updates. The `known` ones are all the rest."""
    samples = copies.samples
    values = {**copies.corrections.fitted_positions(samples), **_sigmas(copies, updates)}
    settings = parse({**values, 'likelihood.level': 0, **known})

    excesses, misfits = [], []
    for stop in stops(samples, settings, samples.evenly_spaced(updates), 'fitting the bound'):
        for bound, true_pose in _copies_of_update(copies, stop, settings):
            excesses.append(bound.excess(true_pose))
            misfits.append(bound.misfits.max(axis=0))
    level = MARGIN * float(np.percentile(excesses, HELD_PERCENT))
    usual_misfits = np.percentile(misfits, _USUAL_MISFIT_PERCENT, axis=0)
    short, long = np.maximum(_MISFIT_MARGIN * usual_misfits, _LEAST_MISFIT).tolist()
    return values | {
        'likelihood.level': min(round(level, 2), MOST_LEVEL),
        'likelihood.max_short_misfit': round_up(short),
        'likelihood.max_long_misfit': round_up(long),
    }


def _sigmas(copies: Copies, blocks: int) -> dict[str, object]:
    """Take pairs of errors of two anchors in a row. A common one is in their sum alone."""
    samples, firsts, seconds = copies.samples, [], []
    for rows, _, errors in copies.of_blocks(blocks):
        changes = np.flatnonzero(np.diff(samples.groups[samples.anchor[rows]]))
        if not len(changes):  # a block of one anchor: its own ranges in a row must serve
            changes = np.arange(len(rows) - 1)
        firsts.append(errors[:, changes])
        seconds.append(errors[:, changes + 1])
    first, second = np.hstack(firsts), np.hstack(seconds)
    sigma = _scatter_of_pairs(first - second) / math.sqrt(2)
    common_variance = (_scatter_of_pairs(first + second) ** 2 - 2 * sigma**2) / 4
    common = math.sqrt(max(common_variance - (_NEGLIGIBLE_COMMON * sigma) ** 2, 0.0))

    # The level is for errors of which each range has its own. One that several ranges share counts
    # that many times, so its sigma is larger by the root of their number.
    of_offset = math.sqrt(RANGES_PER_LINK) * copies.corrections.offset_spread
    of_new_anchor = math.hypot(copies.settings.likelihood.sigma or sigma, of_offset)
    return {
        'likelihood.sigma': round_up(sigma),
        'likelihood.common_sigma': round_up(_COMMON_GAIN * common),
        'likelihood.new_anchor_sigma': round_up(of_new_anchor),
    }


def _scatter_of_pairs(values: Array) -> float:
    """Return a standard deviation from the lower quartile of their sizes.

    One blocked link spoils a pair, so a median would fail once a third of the links are blocked.
    """
    return max(float(np.percentile(np.abs(values), 25)) / _LOWER_QUARTILE, 1e-3)


def _copies_of_update(
    copies: Copies, stop: Stop, settings: Settings
) -> Iterator[tuple[LikelihoodBound, Array]]:
    """Yield the bound that the tracker would state for each copy, and the true pose."""
    assert stop.job.statement
    ranges, (_, place, errors) = stop.job.statement.ranges, copies.of(stop.rows)
    pose = np.append(place, np.nan_to_num(copies.samples.yaws[stop.row]))
    pose[settings.dimension : 3] = 0
    links = bound_on(ranges, settings).links(pose)
    exact = bound_on(replace(ranges, measured=lengths(links)), settings)
    for measured in lengths(links + _moves(copies, ranges, settings)) + errors:
        yield replace(exact, measured=measured), pose


def _moves(copies: Copies, ranges: LocatedRanges, settings: Settings) -> Array:
    """Draw how the links differ from their stated ends, (C, N, 3).

    The target has gone straight, as far as it may, and is at any of its heights. An anchor with no
    fitted position is as far off as it may be.
    """
    moves = own_travel(ranges)[:, None] * copies.directions(COPIES, 1)
    moves[..., 2] += settings.height_error * copies.random.uniform(-1, 1, (COPIES, 1))
    if ranges.anchor_errors.any():
        _, anchors = np.unique([each.anchor for each in ranges.measurements], return_inverse=True)
        directions = copies.directions(COPIES, anchors.max() + 1)[:, anchors]
        moves += ranges.anchor_errors[:, None] * directions
    return np.asarray(moves)
