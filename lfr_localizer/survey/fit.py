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
_USUAL_SPREAD, _USUAL_LINKS, _LEAST_SPREAD = 0.1, 2, 0.02
"""The spread is drawn towards the first, as if by so many links."""
_MOST_UNFOLDINGS, _BETTER = 8, 1.0


def fit_layout(network: Network) -> tuple[AnchorLayout, list[AnchorLayout]]:
    """The best one, and its rivals."""
    count, groups = csgraph.connected_components(graph := network.graph(network.level_ranges))
    if count > 1:
        apart = network.listed(groups != np.bincount(groups).argmax())
        raise InputError(
            f'{DISTRUST}: the anchors are in {count} separate groups, as no link joins {apart} to '
            'the rest; add at least three between the groups'
        )
    layout = AnchorLayout(network, rough_points(graph), np.zeros(2), _USUAL_SPREAD, is_robust=False)
    layout = replace(layout, spread=max(float(np.abs(layout.errors).mean()), _USUAL_SPREAD))
    layout = _settled(replace(layout.refined(), is_robust=True))
    for _ in range(_MOST_UNFOLDINGS):
        rivals = rivals_of(layout)
        if not rivals or rivals[0].cost > layout.cost - _BETTER:
            break
        layout = _settled(rivals[0])
    return layout, rivals


def spare_links(layout: AnchorLayout) -> int:
    """How many there are beyond those that any layout fits."""
    network, known = layout.network, int(layout.network.is_known.sum())
    repeated = max(known * (known - 1) // 2 - max(2 * known - 3, 0), 0)
    return max(len(network.ranges) - repeated - (layout.points.size - 3), 0)


def _settled(layout: AnchorLayout) -> AnchorLayout:
    """Refine it along with the spread. A fit hides the errors of all but the spare links."""
    is_radio = ~layout.network.is_exact
    spare = min(spare_links(layout), is_radio.sum())
    for _ in range(4 * is_radio.any()):
        sizes = np.sort(np.abs(layout.errors[is_radio]))
        seen = (1.5 * np.median(sizes)) ** 2 * len(sizes)
        variance = (seen + _USUAL_LINKS * _USUAL_SPREAD**2) / (spare + _USUAL_LINKS)
        layout = replace(layout, spread=max(float(variance**0.5), _LEAST_SPREAD)).refined()
    return layout
