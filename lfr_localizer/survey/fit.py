"""Find the layout: from shortest paths, by least squares, and only then with a softer loss."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from lfr_localizer.errors import InputError
from lfr_localizer.survey.layout import AnchorLayout
from lfr_localizer.survey.network import Network
from lfr_localizer.survey.rivals import rivals_of
from lfr_localizer.survey.start import rough_points

DISTRUST = 'do not trust this survey'
_USUAL_DEVIATION, _USUAL_LINKS, _LEAST_DEVIATION = 0.1, 2, 0.02
"""Metres. The links' standard deviation is drawn towards the first, as if by so many links."""
_MOST_UNFOLDINGS, _BETTER = 8, 1.0


def fit_layout(network: Network) -> tuple[AnchorLayout, list[AnchorLayout]]:
    """Return the best layout, and the other local optima that were found, the best first."""
    graph = network.graph(network.level_ranges)
    count, groups = csgraph.connected_components(graph)
    if count > 1:
        apart = network.listed(groups != np.bincount(groups).argmax())
        raise InputError(
            f'{DISTRUST}: the anchors are in {count} separate groups, as no link joins {apart} to '
            'the rest; add at least three between the groups'
        )
    layout = AnchorLayout(
        network, rough_points(graph), np.zeros(2), _USUAL_DEVIATION, is_robust=False
    )
    layout = replace(
        layout, deviation=max(float(np.abs(layout.residuals).mean()), _USUAL_DEVIATION)
    )
    layout = _refined_with_deviation(replace(layout.refined(), is_robust=True))
    for _ in range(_MOST_UNFOLDINGS):
        rivals = rivals_of(layout)
        if not rivals or rivals[0].cost > layout.cost - _BETTER:
            break
        layout = _refined_with_deviation(rivals[0])
    return layout, rivals


def spare_links(layout: AnchorLayout) -> int:
    """Return the redundancy: how many more links there are than it takes to fix a layout."""
    network, known = layout.network, int(layout.network.is_known.sum())
    repeated = max(known * (known - 1) // 2 - max(2 * known - 3, 0), 0)
    return max(len(network.ranges) - repeated - (layout.points.size - 3), 0)


def _refined_with_deviation(layout: AnchorLayout) -> AnchorLayout:
    """Refine a layout and estimate the links' standard deviation, in turn."""
    is_radio = ~layout.network.is_exact
    if not is_radio.any():
        return layout
    spare = min(spare_links(layout), is_radio.sum())  # a fit absorbs the errors of the rest
    for _ in range(4):
        sizes = np.abs(layout.residuals[is_radio])
        sum_of_squares = (1.5 * np.median(sizes)) ** 2 * len(sizes)
        variance = (sum_of_squares + _USUAL_LINKS * _USUAL_DEVIATION**2) / (spare + _USUAL_LINKS)
        layout = replace(layout, deviation=max(float(variance**0.5), _LEAST_DEVIATION)).refined()
    return layout
