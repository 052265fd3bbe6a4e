"""Is a yaw in radians, and counter-clockwise? Most robots face the way they go."""

import cmath
import math
from collections.abc import Iterable

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.tables.report import FileReport

_DEGREE = math.pi / 180
_STRIDE, _LEAST_STRIDES = 0.1, 10
"""The metres over which a course is taken, and how many courses are evidence."""
_ALIGNED, _CLEARLY = 0.7, 0.25
_LARGEST = 1e12
_FASTEST_TURN = 20.0
"""Radians a second."""

Sample = tuple[int, float, float, float]
"""A time, x, y and yaw."""


def check_yaw(samples: Iterable[Sample], report: FileReport, option: str) -> None:
    """Refuse radians that were only assumed, if the motion is against them. Samples are by time."""
    seen = _Evidence(samples)
    as_read = seen.alignment(1.0)

    def fits_better(factor: float) -> bool:
        return seen.alignment(factor) > max(_ALIGNED, as_read + _CLEARLY)

    if 'yaw' in report.assumed_units:
        advice = f'give {option} yaw=NAME:deg, or yaw=NAME:rad if it is not'
        is_large = math.tau + 0.01 < seen.largest <= 360
        is_confirmed = as_read > max(_ALIGNED, seen.alignment(_DEGREE) + _CLEARLY)
        # A yaw of a few degrees fits any straight course, such as that of a path seen edge-on.
        if (fits_better(_DEGREE) and (is_large or seen.alignment(0.0) < _ALIGNED)) or (
            is_large and seen.spins and not is_confirmed
        ):
            raise InputError(f'{report.source}: by the motion, the yaw is in degrees; {advice}')
        if is_large and not is_confirmed:
            report.warn(
                f'the yaw reaches {seen.largest:.4g}, and is read as radians; '
                f'if it is in degrees, {advice}',
                can_explain_contradictions=True,
            )
    if fits_better(-1.0) or fits_better(-_DEGREE):
        report.warn(
            'the yaw turns against the path, as a compass does; it must be '
            'counter-clockwise from the x axis',
            can_explain_contradictions=True,
        )


class _Evidence:
    def __init__(self, samples: Iterable[Sample]) -> None:
        self.largest, self._strides = 0.0, 0
        self._sums = dict.fromkeys((0.0, 1.0, _DEGREE, -1.0, -_DEGREE), 0j)
        steps = fast = wraps = 0
        last = start = None
        for sample in (each for each in samples if math.hypot(*each[1:]) < _LARGEST):
            time, x, y, yaw = sample
            last, start = last or sample, start or sample
            self.largest = max(self.largest, abs(yaw))
            if turn := abs(yaw - last[3]):
                steps += 1
                fast += turn * SECOND > _FASTEST_TURN * (time - last[0])
                wraps += 300 < turn <= 360
            if math.hypot(x - start[1], y - start[2]) >= _STRIDE:
                self._add_stride(math.atan2(y - start[2], x - start[1]), yaw)
                start = sample
            last = sample
        self.spins = wraps > 0 or fast > steps / 20
        """Whether in radians it would turn faster than robots do."""

    def alignment(self, factor: float) -> float:
        """1 if the course keeps one angle to `factor` times the yaw, forward or in reverse."""
        is_evidence = self._strides >= _LEAST_STRIDES
        return abs(self._sums[factor]) / self._strides if is_evidence else 0.0

    def _add_stride(self, course: float, yaw: float) -> None:
        self._strides += 1
        for factor in self._sums:
            self._sums[factor] += cmath.exp(2j * (course - factor * yaw))
