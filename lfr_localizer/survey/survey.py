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
"""A link disagrees if it is off by so many standard deviations, and by so many metres."""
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
        """The links whose residuals are too large for noise, the worst first."""
        sizes = np.abs(self.layout.residuals)
        order = np.argsort(-sizes)
        by_chance = np.sqrt(2 * np.log(len(sizes))) + 0.5  # among many, some are far off anyway
        limits = np.maximum(max(_DISAGREES, by_chance) * self.layout.deviations, _NEGLIGIBLE)
        return order[(sizes > limits)[order]]


def survey(network: Network, known_errors: Array, *, flip: bool) -> Survey:
    """Place the anchors of a network, and say how far off each may be.

    Args:
        network: The anchors and their links.
        known_errors: Those of the known places in metres, and 0 for the other anchors, (N,).
        flip: Whether to take the mirror image, where the known places leave that open.

    Raises:
        InputError: If the anchors are in separate groups.
    """
    layout, others = fit_layout(network)
    rivals = [other for other in others if other.cost < layout.cost + _ALIKE]
    # Where one link is far too long, a layout that takes another to be is no less plausible.
    has_blocked_link = layout.residuals.max() > GROSS
    margin = _ALIKE + _ONE_MORE_BLOCKED if has_blocked_link else _ALIKE
    plausible = [other for other in others if other.cost < layout.cost + margin]

    shape, known = Accuracy(layout, np.ones(len(network.names), dtype=bool)), network.is_known
    framed = in_frame(layout, float(np.median(shape.from_noise())), flip=flip)
    accuracy = Accuracy(layout, known) if known.any() else shape
    errors = np.hypot(accuracy.from_noise(), accuracy.from_one_biased_link())
    errors = np.hypot(errors, accuracy.from_own_delay())
    if plausible:
        errors += np.max([other.distances_from(layout) for other in plausible], axis=0)
    errors = np.where(known, known_errors, errors + known_errors.max())
    return Survey(layout, rivals, shape, framed, np.ceil(1000 * errors) / 1000)
