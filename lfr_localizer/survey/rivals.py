"""Other layouts that may fit as well: with some part folded over, or other links wrong."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.survey.layout import AnchorLayout
from lfr_localizer.survey.start import rough_points

_PROMISING = 40.0
"""A fold that costs more than this, as it stands, is not refined."""
_BUDGET, _FEW_LINKS = 1200, 6
"""Folds to refine, times the anchors; and the most links with which an anchor is apt to flip."""
_MOST_RESTARTS, _LEFT_OUT = 24, 0.2


def rivals_of(layout: AnchorLayout) -> list[AnchorLayout]:
    """Return other local optima of the cost, the best first."""
    folds = [(fold.cost, fold.points) for fold in _folds(layout)]
    folds.sort(key=lambda fold: fold[0])
    promising = [points for cost, points in folds if cost < layout.cost + _PROMISING]
    affordable = promising[: _BUDGET // len(layout.points)]
    found = [replace(layout, points=points).refined() for points in affordable]
    found += [start.refined() for start in _restarts(layout)]
    apart = [each for each in found if each.distances_from(layout).max() > 3 * layout.deviation]
    return sorted(apart, key=lambda each: each.cost)


def _restarts(layout: AnchorLayout) -> Iterator[AnchorLayout]:
    """Yield first layouts that each leave out some links, in case those are the blocked ones."""
    network, rng = layout.network, np.random.default_rng(0)
    for _ in range(min(_BUDGET**2 // 40 // len(layout.points) ** 2, _MOST_RESTARTS)):
        kept = network.is_exact | (rng.random(len(network.ranges)) > _LEFT_OUT)
        graph = network.graph(np.where(kept, network.level_ranges, 0.0))
        groups, _ = csgraph.connected_components(graph)
        if groups == 1:
            yield replace(layout, points=rough_points(graph))


def _folds(layout: AnchorLayout) -> Iterator[AnchorLayout]:
    """Yield the layout with each part mirrored in the line of its neighbours, or of all but one."""
    is_linked, points = layout.network.is_linked, layout.points
    for part in {part.tobytes(): part for part in _parts(is_linked)}.values():
        hinges = points[is_linked[part].any(axis=0) & ~part]
        lines = [hinges] if len(hinges) > 1 else []
        if 2 < len(hinges) <= _FEW_LINKS and part.sum() <= 2:
            lines += [np.delete(hinges, index, axis=0) for index in range(len(hinges))]
        for line in lines:
            folded = np.where(part[:, None], _mirrored(points, line), points)
            if np.abs(folded - points).max() > 3 * layout.deviation:
                yield replace(layout, points=folded)


def _parts(is_linked: Mask) -> Iterator[Mask]:
    """Yield what may flip: each anchor, pairs with few links, and either side of a bottleneck."""
    alone, degrees = np.eye(len(is_linked), dtype=bool), is_linked.sum(axis=0)
    yield from alone
    few = degrees <= _FEW_LINKS
    yield from (
        alone[i] | alone[j] for i, j in np.argwhere(np.triu(is_linked & few & few[:, None]))
    )
    for mode in np.linalg.eigh(csgraph.laplacian(is_linked * 1.0))[1].T[1:4]:
        for level in np.sort(mode)[1:-1]:
            yield from (mode <= level, mode >= level)


def _mirrored(points: Array, line: Array) -> Array:
    middle = line.mean(axis=0)
    across = np.linalg.eigh((line - middle).T @ (line - middle))[1][:, 0]
    return np.asarray(points - 2 * np.outer((points - middle) @ across, across))
