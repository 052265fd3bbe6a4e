"""From a model to every parameter that states it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lfr_localizer.calibration.bounds.allowance import allowance_for
from lfr_localizer.calibration.bounds.carrying import Carrying, WindowFit
from lfr_localizer.calibration.bounds.model import (
    Model,
    fit_bound,
    margin_for,
    period_of,
    smoothing_parameters,
)
from lfr_localizer.calibration.bounds.motion import top_speed
from lfr_localizer.calibration.bounds.odometry import OdometryBound, Wheels
from lfr_localizer.calibration.bounds.updates import Updates, find_updates
from lfr_localizer.calibration.corrections.ranges import fit_corrections
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import Indices, Mask
from lfr_localizer.settings.parameters import parse_partial


@dataclass(frozen=True)
class Fit:
    values: dict[str, object]
    exceeded: Indices
    """The samples whose updates break a fitted bound."""


class Fitter:
    """Fits models to the samples that are `seen`. The `given` values always prevail."""

    def __init__(
        self, samples: Samples, given: Mapping[str, object], seen: Mask | None = None
    ) -> None:
        self._samples, self._given, self._stated = samples, given, parse_partial(given)
        self._seen = np.ones(len(samples), dtype=bool) if seen is None else seen
        self.corrections = fit_corrections(samples, given, self._stated, self._seen)
        self._margin = margin_for(samples, self.corrections)
        self._allowance = allowance_for(samples, self.corrections, self._stated)
        seen_speed = top_speed(samples, self._stated.dimension, 99)
        self._unseen_speed = max(self._stated.max_speed - seen_speed, 0.0)
        self._period = min(period_of(samples), np.ptp(samples.seconds))
        self._odometry: dict[float, OdometryBound] = {}
        self._updates: dict[int, Updates] = {}

    def updates(self, smoothing: int) -> Updates:
        if smoothing not in self._updates:
            settings = parse_partial({**self._smoothing(smoothing), **self._given})
            self._updates[smoothing] = find_updates(self._samples, self.corrections, settings)
        return self._updates[smoothing]

    def fit(self, model: Model) -> Fit:
        updates, stated = self.updates(model.smoothing), self._stated
        fitted = updates.where(self._seen[updates.rows])
        seconds = (model.smoothing - 1) * self._period
        allowance = self._allowance.with_lag(self._unseen_speed, seconds)
        bound = fit_bound(model, fitted, self._margin, allowance)
        values = bound.parameters(self._samples, stated)
        exceeded = updates.rows[bound.exceeded(updates)]
        if stated.noise.shape:
            values = {name: value for name, value in values.items() if 'noise.' not in name}
        if model.carrying:
            carried = self._carry(model.carrying, model.outliers)
            values, exceeded = values | carried.values, np.union1d(exceeded, carried.exceeded)
        elif stated.odometry.topic:  # placeholders, while the ranges are tried alone
            values |= {'odometry.position_error': 0, 'odometry.yaw_error': 0}
        smoothing = self._smoothing(model.smoothing)
        return Fit({**self.corrections.values, **smoothing, **values, **self._given}, exceeded)

    def _carry(self, carrying: Carrying, outliers: int) -> Fit:
        samples, stated, seen = self._samples, self._stated, self._seen
        rule = parse_partial({**carrying.parameters(), **self._given}).odometry
        if rule.max_age not in self._odometry:
            wheels = Wheels(samples, stated.max_speed, stated.dimension)
            self._odometry[rule.max_age] = wheels.fit(samples, rule.max_age, seen)
        odometry, errors = self._odometry[rule.max_age], self.corrections.errors(samples)
        window = WindowFit(
            samples, errors, rule, outliers, seen, self._margin, odometry.typical, self._allowance
        )
        bound = window.with_cap(carrying.cap) if carrying.cap else window.with_spikes()
        values = {**carrying.parameters(), **odometry.values, **bound.values}
        if rule.cap:  # it was given, with its bound
            values.pop('odometry.max_spikes', None)
        return Fit(values, np.union1d(bound.exceeded, odometry.exceeded))

    def _smoothing(self, size: int) -> Mapping[str, object]:
        return smoothing_parameters(size, self._samples, self.corrections)
