"""Put a layout in the frame of the known places, or else in one by convention."""

from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.survey.layout import AnchorLayout, placements


class Framed(NamedTuple):
    points: Array
    convention: str
    """What was chosen freely. Empty if the known places settle it all, the mirror image too."""


def in_frame(layout: AnchorLayout, doubt: float, *, flip: bool) -> Framed:
    """`doubt` is the usual error of an anchor, within which known places count as in a line."""
    network, points, names = layout.network, layout.points, layout.network.names
    places, known = network.places.copy(), np.flatnonzero(network.is_known)
    first = known[0] if len(known) else 0
    spokes = lengths(points - points[first])
    if len(known) < 2:
        second, convention = int(first == 0), ''
        if not len(known):
            places[first], convention = 0.0, f'{names[first]!r} is at the origin, '
        places[second] = places[first] + [spokes[second], 0.0]
        convention += (
            f'{names[second]!r} is along x from {"it" if convention else repr(names[first])}, and '
        )
    else:
        second, convention = known[spokes[known].argmax()], ''
    images, is_given = placements(points, places), ~np.isnan(places[:, 0])
    misfits = [lengths(image - places)[is_given].max() for image in images]
    if abs(misfits[0] - misfits[1]) > 2 * doubt:
        chosen = images[int(np.argmin(misfits))]
    else:
        (x, y), plain = places[second] - places[first], images[0]
        sides = (plain - places[first]) @ [-y, x]
        farthest = int(np.abs(sides).argmax())
        chosen = images[int(sides[farthest] < 0) ^ flip]
        line = f'the line from {names[first]!r} to {names[second]!r}'
        convention += f'{names[farthest]!r} is {"right" if flip else "left"} of {line}'
    return Framed(np.where(is_given[:, None], places, chosen), convention)
