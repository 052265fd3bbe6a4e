"""Name what is wrong with the samples, and set it aside before anything is fitted to it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from lfr_localizer.calibration.corrections.ranges import fit_corrections
from lfr_localizer.calibration.corrections.site import gross, scatter_of
from lfr_localizer.calibration.motion.limits import steps
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Trouble
from lfr_localizer.settings.model import Settings

_GLITCH_SECONDS = 0.1
_LEAST_REPEATS = 3
_MOST_CODES = 8


def with_heights(samples: Samples, stated: Settings) -> Samples:
    """Where the truth has no z, put the target in the middle of `workspace.z`."""
    unknown = np.isnan(samples.targets[:, 2])
    if unknown.all() and samples.places[:, 2].any() and not stated.workspace.z:
        raise InputError(
            "the truth has no z, and the anchors are off the plane z = 0; give the target's "
            'height, as in -p "workspace.z:=[0.9, 1.1]"'
        )
    targets = samples.targets.copy()
    targets[unknown, 2] = sum(stated.workspace.z) / 2
    if not unknown.all() and not stated.workspace.z:
        targets[unknown, 2] = np.median(targets[~unknown, 2])
    return replace(samples, targets=targets)


def failure_codes(samples: Samples) -> dict[float, Mask]:
    """Return the rows of each value that recurs exactly, far from the truth and other ranges."""
    excess = samples.ranges - samples.distances * _rough_scale(samples)
    wrong = gross(excess - np.median(excess))
    values, counts = np.unique(samples.ranges[wrong], return_counts=True)
    codes = {}
    for index in np.argsort(-counts)[:_MOST_CODES]:
        value, rows = float(values[index]), samples.ranges == values[index]
        # A blocked anchor repeats a wrong range too, but among others that are nearly the same.
        neighbours = wrong & ~rows & (np.abs(samples.ranges - value) < 0.1)
        # A stale range repeats as well, but at one time, and it could be a real one.
        could_be_real = samples.ranges[~wrong].min() < value < samples.ranges[~wrong].max()
        times = _occasions(samples, rows) if could_be_real else counts[index]
        repeats = times >= _LEAST_REPEATS or value <= 0
        is_usually_wrong, is_minority = wrong[rows].mean() > 0.5, rows.mean() < 0.5
        if repeats and is_usually_wrong and is_minority and not neighbours.any():
            codes[value] = rows
    return codes


def without_glitches(
    samples: Samples, given: Collection[str], stated: Settings
) -> tuple[Samples, list[Trouble]]:
    """Drop the samples where the truth jumps, and any stretch between that the ranges contradict.

    Returns the rest, and a trouble if any were dropped.
    """
    first, last, metres = steps(samples, _GLITCH_SECONDS, 3)
    seconds = samples.seconds[last] - samples.seconds[first]
    if not len(first):
        return samples, []
    usual = np.percentile(metres / seconds, 80)
    jumps = metres > 0.15 + 4 * max(usual, stated.max_speed or 0.0) * seconds
    if not jumps.any():
        return samples, []
    edges = np.bincount(first[jumps], minlength=len(samples) + 1)
    bad = (edges - np.bincount(last[jumps] + 1, minlength=len(edges))).cumsum()[:-1] > 0

    steady = samples.where(~bad)
    if len(steady) > len(samples) / 2:
        errors = fit_corrections(steady, given, stated).errors(steady)
        stretches, rows = bad.cumsum()[~bad], np.flatnonzero(~bad)
        for inside in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(stretches)) + 1):
            bad[rows[inside]] = scatter_of(errors[inside]) > 4 * scatter_of(errors)
    fastest = (metres / seconds).argmax()
    where = (
        f'the truth jumps by {metres[fastest]:.3g} m, {samples.seconds[first[fastest]]:.1f} s into '
        'the log'
    )
    if bad.mean() > 0.3:
        raise InputError(f'{where}, and so often that little is left; is it of several bodies?')
    detail = f'{where}: set aside {bad.sum()} ranges around such glitches'
    return samples.where(~bad), [Trouble('', detail)]


def spiky_anchors(samples: Samples, errors: Array) -> list[Trouble]:
    """Return a trouble that names the anchors with over 1 % of gross errors, the worst first."""
    is_gross, has_tags = gross(errors), len(set(samples.tags)) > 1
    shares = np.array([is_gross[rows].mean() for rows in samples.members])
    spiky = []
    for channel in np.argsort(-shares, kind='stable'):
        if shares[channel] > 0.01:
            rows = samples.members[channel]
            tag = f' to tag {samples.tags[channel]!r}' if has_tags else ''
            spiky.append(
                f'{samples.names[channel]!r}{tag} ({is_gross[rows].sum()} of {len(rows)}, up to '
                f'{np.abs(errors[rows]).max():.3g} m)'
            )
    if not spiky:
        return []
    more = f' and {len(spiky) - 3} more' if len(spiky) > 3 else ''
    return [Trouble('', f'some ranges are far off, from anchor {", ".join(spiky[:3])}{more}')]


def _occasions(samples: Samples, rows: Mask) -> int:
    """Return how many unbroken runs of these rows the channels have."""
    return sum(int((np.diff(rows[own] * 1, prepend=0) > 0).sum()) for own in samples.members)


def _rough_scale(samples: Samples) -> float:
    return float(np.median(samples.ranges / np.maximum(samples.distances, 1e-3)))
