"""One instance of the paper's simulated set-up, and what each method makes of it."""

import time
from dataclasses import dataclass

import numpy as np

from lfr_localizer import Ellipsoid, Region, Status, localize
from lfr_localizer.core.arrays import Array, lengths

METHODS = ('sdp', 'lfr_full', 'lfr')
_GRID = 400


@dataclass(frozen=True)
class Trial:
    """A target and anchors in [-1, 1]^2, with errors of at most `level` times each distance."""

    seed: int
    instance: int
    level: float
    draw: int = 0
    count: int = 3

    def generate(self) -> tuple[Array, Array, Array, Array]:
        """Return the target, the anchors, the ranges and Sigma.

        The paper does not say how it draws Sigma. Here it is A A' + 0.01 I for a standard normal
        A, scaled as in the paper, and the errors are uniform in the ellipsoid.
        """
        key = [self.seed, self.instance, self.count]
        points = np.random.default_rng(key).uniform(-1, 1, (self.count + 1, 2))
        target, anchors = points[0], points[1:]
        distances = lengths(anchors - target)

        key.append(round(self.level * 1e6))
        root = np.random.default_rng(key).normal(size=(self.count, self.count))
        shape = root @ root.T + 0.01 * np.eye(self.count)
        shape *= self.level**2 * np.min(distances**2 / shape.diagonal())

        rng = np.random.default_rng([*key, self.draw + 1])
        ball = rng.normal(size=self.count)
        ball *= rng.uniform() ** (1 / self.count) / lengths(ball)
        return target, anchors, distances + np.linalg.cholesky(shape) @ ball, shape

    def region(self, method: str, directions: int = 4) -> Region:
        """The relaxation alone, with the paper's set X2."""
        _, anchors, ranges, shape = self.generate()
        return localize(
            anchors, ranges, Ellipsoid(shape), method, directions, refine=False, coherent=True
        )

    def grid_set(self, regions: list[Region]) -> Array:
        """The paper's X_F: the feasible points of a 400 x 400 grid, and the target.

        The grid spans the overlap of the rectangles, which holds the set. The paper spans their
        union, which resolves the same set more coarsely.
        """
        target, anchors, ranges, shape = self.generate()
        lower = np.max([region.lower for region in regions], axis=0)
        upper = np.min([region.upper for region in regions], axis=0)
        across, up = np.linspace(lower, upper, _GRID).T
        squares = (across[:, None, None] - anchors[:, 0]) ** 2 + (up[:, None] - anchors[:, 1]) ** 2
        errors = (ranges - np.sqrt(squares)).reshape(-1, self.count)
        explained = lengths(errors @ np.linalg.inv(np.linalg.cholesky(shape)).T) <= 1
        column, row = np.nonzero(explained.reshape(_GRID, _GRID))
        coherent = (squares[column, row] >= shape.diagonal()).all(axis=1)
        return np.vstack([np.column_stack([across[column], up[row]])[coherent], target])


@dataclass(frozen=True)
class TrialResult:
    """Each method's rectangle for a trial."""

    trial: Trial
    grid_area: float
    """The area of the tightest rectangle around the grid set."""
    areas: dict[str, float]
    seconds: dict[str, float]
    """Processor time."""
    fallbacks: dict[str, bool]
    misses: dict[str, bool]
    """Whether the rectangle leaves out the target, which must never happen."""

    def gain(self, method: str) -> float:
        """The paper's G: the area saved over `sdp`, in units of the grid set's rectangle."""
        saved = self.areas['sdp'] - self.areas[method]
        return saved / self.grid_area if self.grid_area > 0 else np.nan


def run_trial(trial: Trial) -> TrialResult:
    """Solve and time every method."""
    regions, seconds = {}, {}
    for method in METHODS:
        start = time.process_time()
        regions[method] = trial.region(method)
        seconds[method] = time.process_time() - start
    target = trial.generate()[0]
    return TrialResult(
        trial,
        float(np.ptp(trial.grid_set(list(regions.values())), axis=0).prod()),
        {method: region.size for method, region in regions.items()},
        seconds,
        {method: region.status is not Status.OK for method, region in regions.items()},
        {method: not region.contains(target) for method, region in regions.items()},
    )
