"""Is a yaw in radians, and counter-clockwise? Most robots face the way they go."""

import cmath
import math
from collections.abc import Iterable

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.recordings.checks.scoring import Metric, Mistake, best_explanation, explains
from lfr_localizer.tables.report import FileReport

_DEGREE = math.pi / 180
_STRIDE, _LEAST_STRIDES = 0.1, 10
"""The metres over which a course is taken, and how many courses are evidence."""
_ALIGNED, _CLEARLY = 0.3, 0.25
"""The most misalignment of a robot that faces the way it goes, and a clear difference in it."""
_LARGEST = 1e12
_FASTEST_TURN = 20.0
"""Radians a second."""
_CLOCKWISE = (
    'the yaw turns against the path, as a compass does; it must be counter-clockwise from the x '
    'axis'
)

Sample = tuple[int, float, float, float]
"""A time, x, y and yaw."""


def check_yaw(samples: Iterable[Sample], report: FileReport, option: str) -> None:
    """Refuse a yaw that the motion shows to be in degrees, and warn of one that runs clockwise.

    `samples` are in order of time, and `option` is the one that names the file's columns.
    """
    seen = _YawStatistics(samples)
    # The data of these mistakes are the factor that turns the yaw as read into the true one.
    metrics = [Metric(seen.misalignment, tolerance=_ALIGNED, margin=_CLEARLY)]
    if 'yaw' in report.assumed_units:
        advice = f'give {option} yaw=NAME:deg, or yaw=NAME:rad if it is not'
        degrees = Mistake(f'by the motion, the yaw is in degrees; {advice}', _DEGREE, metrics)
        is_large = math.tau + 0.01 < seen.largest <= 360
        # A yaw of a few degrees fits any straight course, such as that of a path seen edge-on.
        is_straight = seen.misalignment(0.0) <= _ALIGNED
        fits_degrees = explains(1.0, degrees) and (is_large or not is_straight)
        fits_radians = explains(_DEGREE, Mistake('', 1.0, metrics))
        looks_like_degrees = is_large and not fits_radians
        if fits_degrees or (looks_like_degrees and seen.spins):
            raise InputError(f'{report.source}: {degrees.advice}')
        if looks_like_degrees:
            report.warn(
                f'the yaw reaches {seen.largest:.4g}, and is read as radians; if it is in '
                f'degrees, {advice}',
                can_explain_contradictions=True,
            )
    clockwise = [Mistake(_CLOCKWISE, factor, metrics) for factor in (-1.0, -_DEGREE)]
    if mistake := best_explanation(1.0, clockwise):
        report.warn(mistake.advice, can_explain_contradictions=True)


class _YawStatistics:
    """What one pass over the samples shows of the yaw, and of its angle to the course."""

    def __init__(self, samples: Iterable[Sample]) -> None:
        self.largest, self._strides = 0.0, 0
        self._sums = dict.fromkeys((0.0, 1.0, _DEGREE, -1.0, -_DEGREE), 0j)
        turns = fast_turns = wraps = 0
        last = start = None
        for sample in (each for each in samples if math.hypot(*each[1:]) < _LARGEST):
            time, x, y, yaw = sample
            last, start = last or sample, start or sample
            (last_time, _, _, last_yaw), (_, start_x, start_y, _) = last, start
            self.largest = max(self.largest, abs(yaw))
            if turn := abs(yaw - last_yaw):
                turns += 1
                if turn * SECOND > _FASTEST_TURN * (time - last_time):
                    fast_turns += 1
                if 300 < turn <= 360:
                    wraps += 1
            if math.hypot(x - start_x, y - start_y) >= _STRIDE:
                self._add_stride(math.atan2(y - start_y, x - start_x), yaw)
                start = sample
            last = sample
        self.spins = wraps > 0 or fast_turns > turns / 20
        """Whether in radians it would turn faster than robots do."""

    def misalignment(self, factor: float) -> float:
        """Return the circular variance of the angle between the course and `factor` times the yaw.

        It is 0 if that angle is steady, forward or in reverse; and 1 if the path is too short.
        """
        if self._strides < _LEAST_STRIDES:
            return 1.0
        return max(1 - abs(self._sums[factor]) / self._strides, 0.0)

    def _add_stride(self, course: float, yaw: float) -> None:
        self._strides += 1
        for factor in self._sums:
            self._sums[factor] += cmath.exp(2j * (course - factor * yaw))
