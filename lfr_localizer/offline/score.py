"""Containment, size and latency over a run, in constant memory."""

import math
from collections import Counter

from lfr_localizer.decoding.readings import Position
from lfr_localizer.errors import InputError
from lfr_localizer.tracking.estimation.estimate import TargetEstimate
from lfr_localizer.tracking.estimation.heading import Heading

_BINS_PER_E = 2000


class Histogram:
    """Quantiles of positive numbers, good to 0.05 %."""

    def __init__(self) -> None:
        self._bins: Counter[int] = Counter()

    def add(self, value: float) -> None:
        self._bins[round(_BINS_PER_E * math.log(max(value, 1e-30)))] += 1

    def quantile(self, share: float) -> float:
        """Return the value below which that share lies, or NaN if nothing was added."""
        left = share * self._bins.total()
        for key, count in sorted(self._bins.items()):
            left -= count
            if left <= 0:
                return math.exp(key / _BINS_PER_E)
        return math.nan


class HeadingScore:
    def __init__(self) -> None:
        self.count = self.checked = self.held = 0
        self.widths, self._squared_errors = Histogram(), 0.0

    def add(self, heading: Heading, truth: float | None) -> None:
        self.count += 1
        self.widths.add(math.degrees(heading.width))
        if truth is not None:
            self.checked += 1
            self.held += heading.holds(truth)
            self._squared_errors += math.remainder(heading.guess - truth, math.tau) ** 2

    def __str__(self) -> str:
        text = f'median interval {min(self.widths.quantile(0.5), 360):.3g}°'
        if not self.checked:
            return text
        rmse = math.degrees(math.sqrt(self._squared_errors / self.checked))
        return (
            f'{text}, {self.held} of {self.checked} held the yaw, best guess off by {rmse:.3g}° RMS'
        )


class Score:
    """An update holds the truth only if its region and one of its parts do.

    One with no region claims nothing, so it is counted apart.
    """

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension
        self.statuses: Counter[str] = Counter()
        self.checked = self.held = self.empty = 0
        self.errors, self._squared_errors = Histogram(), 0.0
        self.heading, self.scale = HeadingScore(), tuple[float, ...]()
        self.sizes, self.parts_sizes, self.seconds = Histogram(), Histogram(), Histogram()

    def add(self, estimate: TargetEstimate, truth: Position | None, seconds: float) -> bool:
        """Count an update that took `seconds`, and return whether its region missed the truth."""
        region = estimate.region
        self.statuses[region.status.name] += 1
        self.seconds.add(seconds)
        self.scale = estimate.scale or self.scale
        if not region.is_empty:
            self.sizes.add(region.size)
            self.parts_sizes.add(min(sum(part.size for part in region.parts), region.size))
        if truth is None:
            return False
        point = truth[: self.dimension]
        if math.isnan(point[-1]):
            raise InputError('the truth needs a z in 3D')
        if estimate.guess is None:
            self.empty += 1
            return False
        held = bool(region.contains(point)) and any(part.contains(point) for part in region.parts)
        error = math.dist(point, estimate.guess)
        self.errors.add(error)
        self._squared_errors += error**2
        self.checked += 1
        self.held += held
        return not held

    @property
    def containment(self) -> str:
        apart = f'; {self.empty} had no region' if self.empty else ''
        if not self.checked:
            return f'no region has a true position to check{apart}'
        percent = 10_000 * self.held // self.checked / 100  # never rounded up to 100
        return f'{self.held} of {self.checked} updates held the truth ({percent:.2f} %){apart}'

    @property
    def size(self) -> str:
        measure, unit = ('area', 'm²') if self.dimension == 2 else ('volume', 'm³')
        median, high = self.sizes.quantile(0.5), self.sizes.quantile(0.95)
        parts = self.parts_sizes.quantile(0.5)
        return (
            f'median {measure} {median:.4g} {unit} (parts {parts:.4g}), 95th percentile {high:.4g}'
        )

    @property
    def rmse(self) -> float:
        """The root mean square error of the best guess, in metres. NaN if none was checked."""
        return math.sqrt(self._squared_errors / self.checked) if self.checked else math.nan

    def lines(self) -> list[str]:
        statuses = ', '.join(f'{count} {name}' for name, count in self.statuses.most_common())
        median, high = (1e3 * self.seconds.quantile(share) for share in (0.5, 0.99))
        # A few guesses on the first ring can rule the RMSE of a short run.
        guess = f'RMSE {self.rmse:.3g} m, median error {self.errors.quantile(0.5):.3g} m'
        lines = [
            f'updates:     {self.statuses.total()} ({statuses})',
            f'containment: {self.containment}',
            f'size:        {self.size}',
        ]
        if self.checked:
            lines.append(f'best guess:  {guess}')
        if self.heading.count:
            lines.append(f'heading:     {self.heading}')
        if self.scale:
            lines.append('range_scale: from {:.6g} to {:.6g} at the end'.format(*self.scale))
        return [*lines, f'latency:     median {median:.2f} ms, 99th percentile {high:.2f} ms']
