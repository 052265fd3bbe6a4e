"""Smooth each link's ranges. Only its last few count, so a spike leaves with them.

Nothing is assumed of the smoothing: `noise` is stated for its result.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol, TypeVar

from lfr_localizer.core import _kernel
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.settings.model import Settings, Smoothing
from lfr_localizer.tracking.measurement import Measurement

_AGREEMENT = 3.0
"""A range agrees with the line if it is within so many times `smoothing.scatter` of it."""


class TimedRange(Protocol):
    @property
    def time(self) -> int: ...
    @property
    def measured(self) -> float: ...


_Range = TypeVar('_Range', bound=TimedRange)


class Smoothed(NamedTuple):
    range: float
    lag: float
    """Seconds from the time at which it holds to that of the last range."""


def smoothed_version(raw: Measurement, run: list[Measurement], settings: Settings) -> Measurement:
    """Add a range to its link's run, and return it smoothed; or else marked as raw."""
    rule, range_rate = settings.smoothing, settings.range_rate(raw.anchor, raw.tag)
    smoothed = extend_and_smooth(run, raw, rule, range_rate)
    if smoothed is None:
        error = rule.raw_error or 0.0
        return replace(raw, low=min(raw.low, -error), high=max(raw.high, error), has_own_bound=True)
    # The value is for a moment earlier, and the true range may have changed by this much since.
    change = range_rate * smoothed.lag
    return replace(raw, measured=smoothed.range, low=raw.low - change, high=raw.high + change)


def extend_and_smooth(
    run: list[_Range], new: _Range, rule: Smoothing, range_rate: float
) -> Smoothed | None:
    """Add to a link's last ranges, and smooth them.

    Returns None until there are enough and most of them agree, and for a range out of order.
    """
    if run and abs(new.time - run[-1].time) > rule.max_gap * SECOND:
        run.clear()
    if run and new.time < run[-1].time:
        return None
    run.append(new)
    del run[: -rule.size]
    return _read_line(run, rule, range_rate) if len(run) == rule.size else None


def _read_line(run: Sequence[TimedRange], rule: Smoothing, range_rate: float) -> Smoothed | None:
    """Fit a robust line, no steeper than `range_rate`, and read it at the last range that agrees.

    So the line is never extended past its evidence. A spike, or a turn too sharp to follow, leaves
    an older value that ages as any other does.
    """
    newest = run[-1].time
    seconds = [(each.time - newest) / SECOND for each in run]
    values = [each.measured for each in run]
    intercept, slope = _kernel.robust_line(seconds, values, range_rate, rule.scatter)
    agreeing = [
        time
        for time, value in zip(seconds, values, strict=True)
        if abs(intercept + slope * time - value) <= _AGREEMENT * rule.scatter
    ]
    if 2 * len(agreeing) <= len(run):
        return None
    return Smoothed(intercept + slope * agreeing[-1], lag=-agreeing[-1])
