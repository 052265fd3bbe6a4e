"""From links to anchors and their errors. docs/survey.md gives the method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.survey.accuracy import Accuracy
from lfr_localizer.survey.fit import fit_layout
from lfr_localizer.survey.frame import Framed, in_frame
from lfr_localizer.survey.layout import AnchorLayout
from lfr_localizer.survey.network import Network

_DISAGREES, _NEGLIGIBLE = 3.0, 0.1
"""A link disagrees if it is off by so many spreads, and by so many metres."""
GROSS = 1.5
"""Metres by which a link is far off."""
_ALIKE, _ONE_MORE_BLOCKED = 4.0, 6.0
"""Differences in the cost of two layouts."""


@dataclass(frozen=True)
class Survey:
    layout: AnchorLayout
    rivals: list[AnchorLayout]
    """Other layouts that fit about as well."""
    accuracy: Accuracy
    """Of the shape alone, whatever its frame."""
    framed: Framed
    position_errors: Array

    @property
    def network(self) -> Network:
        return self.layout.network

    @cached_property
    def disagreeing(self) -> Indices:
        """Links, the worst first."""
        sizes = np.abs(self.layout.errors)
        order = np.argsort(-sizes)
        by_chance = np.sqrt(2 * np.log(len(sizes))) + 0.5  # among many, some are far off anyway
        limits = np.maximum(max(_DISAGREES, by_chance) * self.layout.spreads, _NEGLIGIBLE)
        return order[(sizes > limits)[order]]


def survey(network: Network, known_errors: Array, *, flip: bool) -> Survey:
    """`known_errors` are those of the known places, (N,)."""
    layout, others = fit_layout(network)
    # Where one link is far too long, a layout that takes another to be is no less plausible.
    margin = _ALIKE + _ONE_MORE_BLOCKED * (layout.errors.max() > GROSS)
    rivals, plausible = ([o for o in others if o.cost < layout.cost + m] for m in (_ALIKE, margin))
    shape, known = Accuracy(layout, np.ones(len(network.names), dtype=bool)), network.is_known
    framed = in_frame(layout, float(np.median(shape.by_noise())), flip=flip)
    accuracy = Accuracy(layout, known) if known.any() else shape
    errors = np.hypot(np.hypot(accuracy.by_noise(), accuracy.by_one_link()), accuracy.by_itself())
    errors += np.max([0 * errors, *(rival.moved_from(layout) for rival in plausible)], axis=0)
    errors = np.where(known, known_errors, errors + known_errors.max())
    return Survey(layout, rivals, shape, framed, np.ceil(1000 * errors) / 1000)
