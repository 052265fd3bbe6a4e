"""Anchors whose fitted corrections are probably something else."""

from collections.abc import Iterator

import numpy as np

from lfr_localizer.calibration.corrections.site import scatter_of
from lfr_localizer.calibration.corrections.terms import USUAL_OFFSET
from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.core.arrays import lengths
from lfr_localizer.notices import Trouble

_ODD_DEVIATIONS = 3.0


def odd_anchors(fitted: Fitted) -> list[Trouble]:
    return [Trouble('', detail) for detail in (*_behind_a_wall(fitted), *_misplaced(fitted))]


def _behind_a_wall(fitted: Fitted) -> Iterator[str]:
    """Radios of a kind have nearly one offset, and a link that is always blocked looks like one."""
    samples, offsets = fitted.samples, fitted.corrections.anchor_offsets
    if len(offsets) < 3:
        return
    scatter = scatter_of(fitted.corrections.errors(samples))
    for index, name in enumerate(samples.anchors):
        others = np.delete(offsets, index)
        excess = offsets[index] - np.median(others)
        spread = max(USUAL_OFFSET, scatter, scatter_of(others - np.median(others)))
        if excess > _ODD_DEVIATIONS * spread and f'anchors.{name}.range_offset' not in fitted.given:
            yield (
                f'anchor {name!r} reads {excess:.2f} m longer than the others, and may be blocked '
                'throughout this run; if so the regions can miss wherever it is in clear view, so '
                'record there too'
            )


def _misplaced(fitted: Fitted) -> Iterator[str]:
    for name, shift in fitted.corrections.shifts.items():
        if (metres := float(lengths(shift))) > (stated := fitted.settings.position_error(name)):
            yield (
                f'anchor {name!r} seems to be {metres:.2f} m from its stated position, beyond its '
                f'position_error of {stated:g} m; check that position'
            )
