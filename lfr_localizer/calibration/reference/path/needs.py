"""What a run with no truth must have, or be told."""

from collections.abc import Collection

import numpy as np

from lfr_localizer.calibration.corrections.ranges import fit_corrections
from lfr_localizer.calibration.corrections.site import Site, scatter_of
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.core.arrays import lengths
from lfr_localizer.errors import InputError
from lfr_localizer.settings.model import Settings

_HEARD = 0.05
"""An anchor checks the others if it has this share of the ranges that the usual one has."""
_FLAT = 0.1
"""Anchors lie in a plane or a line if they are thinner than this share of their length."""
_MOVED = 10
"""A path shows a speed if it is so many times as wide as the errors."""


def check_geometry(samples: Samples, stated: Settings) -> None:
    """Refuse anchors that are too few, or that leave the target's height undetermined.

    In d dimensions any d ranges meet, and one more shows only that something is off. It takes
    d + 2 to show what.
    """
    dimension, counts = stated.dimension, np.bincount(samples.groups[samples.anchor])
    heard = np.count_nonzero(counts >= _HEARD * np.median(counts))
    if heard < dimension + 2:
        raise InputError(
            f'with no truth the anchors must check each other, which needs {dimension + 2} in '
            f'{dimension}D, but the log has {heard}; add anchors, or give --truth or --truth-point'
        )
    if stated.workspace.z:
        return
    widths = np.linalg.svd(samples.places - samples.places.mean(axis=0), compute_uv=False)
    if dimension == 2 and samples.places[:, 2].any():
        why = "with no truth, the target's height cannot be told from the anchors' offsets"
    elif dimension == 3 and widths[2] < _FLAT * widths[0]:
        why = 'the anchors are nearly in a plane, so the ranges fit either side of it'
    else:
        return
    raise InputError(f'{why}; give its lowest and highest, as in -p "workspace.z:=[0.9, 1.1]"')


def check_motion(samples: Samples, given: Collection[str], stated: Settings) -> None:
    """Refuse to fit `max_speed` to a path that is hardly wider than the ranges' errors."""
    scatter = scatter_of(fit_corrections(samples, given, stated).errors(samples))
    reach = np.percentile(lengths(samples.targets - np.median(samples.targets, axis=0)), 95)
    if 'max_speed' not in given and 2 * reach < max(_MOVED * scatter, Site(samples).grain):
        raise InputError(
            "the target moved too little beside the ranges' errors to show its speed; give its "
            'greatest in m/s, as in -p max_speed:=1.5'
        )
