"""The recipe in CONTRIBUTING.md works: a new kind of bound is a function and a line in a list."""

import re
from pathlib import Path

import numpy as np
import pytest
from base_case import TARGET, Rig, holds, ranges_to

from lfr_localizer.core.constraints.box import Box
from lfr_localizer.tracking.constraints import kinds
from lfr_localizer.tracking.constraints.kind import Stated

ROOT = Path(__file__).parents[3]
CEILING = {'A': (0, 0, 3), 'B': (10, 0, 3), 'C': (10, 8, 3), 'D': (0, 8, 3)}
ELLIPSOID = {'noise.min': None, 'noise.max': None, 'noise.anchors': list(CEILING)}
ELLIPSOID['noise.shape'] = (0.01 * np.eye(4)).ravel().tolist()


def between_two_heights(ranges, settings):
    if settings.dimension == 2:
        return Stated(None, rest=ranges)
    box = Box(lower=np.array([-np.inf, -np.inf, 0.9]), upper=np.array([np.inf, np.inf, 1.1]))
    return Stated(box, rest=ranges)


@pytest.mark.parametrize(
    'noise',
    [{}, ELLIPSOID, {'noise.cap': 0.8}, {'range_scale_error': 0.01}, {'max_outliers': 1}],
    ids=['intervals', 'ellipsoid', 'capped', 'scaled', 'outlier'],
)
def test_a_height_joins_every_kind_of_bound_and_rules_out_the_mirror_image(monkeypatch, noise):
    target, mirror = (*TARGET, 1.0), (*TARGET, 5.0)

    def region():
        return Rig({'dimension': 3} | noise, CEILING).round(ranges_to(target, CEILING)).region

    assert holds(region(), mirror)
    monkeypatch.setattr(kinds, 'KINDS', [*kinds.KINDS, between_two_heights])
    assert holds(region(), target) and region().upper[2] == pytest.approx(1.1)


def test_no_solver_route_or_tracker_names_a_kind():
    files = [
        file
        for pattern in (
            'lfr_localizer/core/**/*.py',
            'lfr_localizer/tracking/**/*.py',
            'kernel/**/*pp',
        )
        for file in ROOT.glob(pattern)
        if file.parent.name != 'constraints' and file.name != 'noise.py'  # the kinds of `localize`
    ]
    kind = re.compile(r'\b(Interval|Ellipsoid|Scaled|Capped)Bound\b|"(\.\./)?constraints/')
    assert len(files) > 50
    assert [file.name for file in files if kind.search(file.read_text())] == []
