"""Time Codac's paving of a scene, at the coarsest resolution that gives an accurate box."""

import functools
import operator
import time
from typing import Any

import codac
import numpy as np
from hall import BOUND, Scene

from lfr_localizer import Intervals
from lfr_localizer.core.arrays import Array

_ACCURACY = 0.01
_PATIENCE = 2.0
"""Seconds. The first paving to take longer counts, however loose it is."""
_FINER = 2**-0.25


def time_paving(scene: Scene, widths: Array) -> float:
    """The seconds of the first `pave` whose box has each side within 1 % of `widths`."""
    separator = _separator(scene)
    reach = scene.ranges[:, None] + BOUND
    corners = [(scene.anchors - reach).max(axis=0), (scene.anchors + reach).min(axis=0)]
    start = codac.IntervalVector(np.transpose(corners).tolist())
    resolution = BOUND
    while True:
        began = time.thread_time()
        paving = codac.pave(start, separator, resolution)
        seconds = time.thread_time() - began
        hull = functools.reduce(operator.or_, paving.boxes(codac.PavingInOut.outer))
        sides = [hull[axis].diam() for axis in range(len(widths))]
        if (sides <= (1 + _ACCURACY) * widths).all() or seconds > _PATIENCE:
            return seconds
        resolution *= _FINER


def _separator(scene: Scene) -> Any:
    """One `SepInverse` for each interval, or one for the ellipsoid, which is a ball."""
    x = codac.VectorVar(scene.anchors.shape[1])

    def within(expression: Any, low: float, high: float) -> Any:
        return codac.SepInverse(codac.AnalyticFunction([x], expression), codac.Interval(low, high))

    def total_square(terms: list[Any]) -> Any:
        return functools.reduce(operator.add, map(codac.sqr, terms))

    errors = [
        measured - codac.sqrt(total_square([x[axis] - at for axis, at in enumerate(anchor)]))
        for anchor, measured in zip(scene.anchors.tolist(), scene.ranges.tolist(), strict=True)
    ]
    if isinstance(scene.noise, Intervals):
        return functools.reduce(operator.and_, (within(e, -BOUND, BOUND) for e in errors))
    return within(total_square(errors), 0.0, BOUND**2)
