"""The anchors, and one distance for each link between two of them."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from lfr_localizer.core.arrays import Array, Indices, Mask
from lfr_localizer.errors import InputError
from lfr_localizer.recordings.links import KnownAnchor, Links
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.text import short_list

_LEAST_ANCHORS = 3


@dataclass(frozen=True)
class Network:
    """N anchors and L links."""

    names: list[str]
    heights: Array
    places: Array
    """(N, 2). NaN unless it is known."""
    first: Indices
    second: Indices
    ranges: Array
    is_exact: Mask
    """Whether a link was taped or joins known places, and so has no offset and is never blocked."""

    @cached_property
    def rises(self) -> Array:
        """How much higher each link's second anchor is than its first."""
        return np.asarray(self.heights[self.second] - self.heights[self.first])

    @property
    def level_ranges(self) -> Array:
        """The ranges as seen from above."""
        return np.asarray(np.sqrt(np.maximum(self.ranges**2 - self.rises**2, 1e-4)))

    @cached_property
    def is_known(self) -> Mask:
        return ~np.isnan(self.places[:, 0])

    @cached_property
    def is_linked(self) -> Mask:
        """Whether each pair of anchors has a link, (N, N)."""
        return np.asarray(self.graph(np.ones(len(self.ranges))).toarray() > 0)

    def graph(self, lengths: Array) -> sparse.csr_matrix:
        """Return the links' `lengths` as a symmetric matrix. A pair's exact link prevails."""
        matrix = np.zeros((len(self.names),) * 2)
        for kind in (~self.is_exact, self.is_exact):
            matrix[self.first[kind], self.second[kind]] = lengths[kind]
        return sparse.csr_matrix(matrix + matrix.T)

    def pair(self, link: int) -> str:
        return f'{self.names[self.first[link]]!r} to {self.names[self.second[link]]!r}'

    def listed(self, anchors: Mask) -> str:
        return short_list(repr(self.names[index]) for index in np.flatnonzero(anchors))


def network_of(radio: Links, taped: Links, known: dict[str, KnownAnchor]) -> Network:
    """Join the links and the known places. Anchors keep the order of `known`, or of the links."""
    heard = dict.fromkeys([*radio.names, *taped.names])
    if known and (missing := [name for name in heard if name not in known]):
        raise InputError(f'--anchors gives no height for {short_list(map(repr, missing))}')
    names = [name for name, its in known.items() if name in heard or its.place] or list(heard)
    if not _LEAST_ANCHORS <= len(heard) <= len(names) <= MAX_KNOWN:
        count = len(heard) if len(heard) < _LEAST_ANCHORS else len(names)
        raise InputError(f'a survey takes {_LEAST_ANCHORS} to {MAX_KNOWN} anchors, not {count}')
    heights = np.array([known[name].height if known else 0.0 for name in names])
    places = np.array([(known and known[name].place) or (math.nan,) * 2 for name in names])
    index = {name: at for at, name in enumerate(names)}
    rows = [
        (*sorted([index[one], index[other]]), distance, is_exact)
        for links, is_exact in ((radio, False), (taped, True))
        for (one, other), distance in links.medians().items()
    ]
    points = np.column_stack([places, heights])
    for one, other in itertools.combinations(np.flatnonzero(~np.isnan(places[:, 0])).tolist(), 2):
        rows.append((one, other, math.dist(points[one], points[other]), True))
    first, second, ranges, is_exact = map(np.array, zip(*rows, strict=True))
    return Network(names, heights, places, first, second, ranges, is_exact)
