"""Simulated sites whose errors depend on the place, and any number of runs on each."""

import math
from dataclasses import dataclass, field

import numpy as np

from lfr_localizer.calibration.calibrate import calibrate
from lfr_localizer.decoding.readings import SECOND, Odometry, Reading
from lfr_localizer.notices import QUIET
from lfr_localizer.offline.replay import replay
from lfr_localizer.settings.parameters import parse


@dataclass
class Site:
    seed: int = 0
    count: int = 5
    dimension: int = 2
    size: float = 12.0
    speed: float = 1.0
    noise: float = 0.04
    rate: float = 16.0
    delay: float = 0.0
    mounts: dict = field(default_factory=dict)
    odometry: bool = False

    def __post_init__(self):
        rng = np.random.default_rng(self.seed)
        angles = math.tau * (np.arange(self.count) + rng.uniform(0, 0.4, self.count)) / self.count
        heights = np.resize([0, 0.4], self.count) * (self.dimension == 3)
        self.anchors = self.size * np.column_stack(
            [np.cos(angles) / 2, np.sin(angles) / 2, heights]
        )
        self.scale = 1 + rng.normal(0, 0.015)
        self.offsets = self.noise * (5 + rng.normal(0, 1.5, self.count))
        self._waves = rng.normal(0, 12 / self.size, (self.count, 3, 3))

    @property
    def given(self):
        values = {f'anchors.{k}.position': at.tolist() for k, at in enumerate(self.anchors)}
        values |= {f'tags.{tag}.position': [m.real, m.imag] for tag, m in self.mounts.items()}
        return values | {'dimension': self.dimension, 'max_speed': self.speed}

    def run(self, number, seconds, reach=1.0):
        return Run(self, number, seconds, reach)

    def errors_at(self, anchor, point):
        return self.noise * np.sin(self._waves[anchor] @ point + anchor).sum() / 2


class Run:
    """A Lissajous figure over `reach` of the site, at up to the site's speed."""

    def __init__(self, site, number, seconds, reach):
        rng = np.random.default_rng([site.seed, number])
        self._site, self._phases = site, rng.uniform(0, math.tau, 3)
        self._radii = reach * site.size * np.array([0.3, 0.3, 0.1 * (site.dimension == 3)])
        self._rates = np.array([1, 1.6, 0.7]) * site.speed / (0.6 * site.size)
        self.events, believed, tags = [], 0j, list(site.mounts) or ['']
        period = round(SECOND / site.rate)
        for step in range(round(seconds * site.rate)):
            time, anchor, tag = (
                step * period,
                step % site.count,
                tags[step // site.count % len(tags)],
            )
            then = time - site.delay * SECOND
            arm = site.mounts.get(tag, 0) * np.exp(1j * self.yaw(then))
            point = np.add(self.truth(then), [arm.real, arm.imag, 0])
            error = site.offsets[anchor] + site.errors_at(anchor, point) + rng.normal(0, site.noise)
            distance = site.scale * math.dist(point, site.anchors[anchor]) + error
            if site.odometry:  # it reads 2 % long, and its yaw drifts
                skew = 1 + time / SECOND / 400
                move = np.subtract(self.truth(time), self.truth(time - period))
                believed += 1.02 * complex(*move[:2]) * np.exp(1j * skew)
                pose = (believed.real, believed.imag, 0.0), self.yaw(time) + skew
                self.events.append((time, Odometry(*pose, time)))
            self.events.append((time, Reading(str(anchor), distance, time, tag=tag)))

    def truth(self, time):
        middle = [0, 0, 0.2 * self._site.size * (self._site.dimension == 3)]
        return tuple(middle + self._radii * np.sin(self._rates * time / SECOND + self._phases))

    def yaw(self, time):
        return 2 * math.sin(time / SECOND / 5 + self._phases[2])

    def calibrate(self, *, with_truth=False, without=(), **more):
        given = {k: v for k, v in (self._site.given | more).items() if k not in without}
        truth = self.truth if with_truth else None
        return calibrate(self.events, truth, given, QUIET, keep_positions=True, true_yaw=self.yaw)

    def score(self, calibration):
        return replay(self.events, parse(calibration.values), QUIET, self.truth, true_yaw=self.yaw)


def with_errors(run, error):
    """Add `error(seconds, reading)` to each range of a run with no odometry."""
    run.events = [(t, r._replace(range=r.range + error(t / SECOND, r))) for t, r in run.events]
    return run
