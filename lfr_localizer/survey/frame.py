"""Put a layout in the frame of the known places, or else in one by convention."""

from typing import NamedTuple

import numpy as np

from lfr_localizer.core.arrays import Array, lengths
from lfr_localizer.survey.layout import AnchorLayout, alignments


class Framed(NamedTuple):
    points: Array
    convention: str
    """What was chosen freely. Empty if the known places settle it all, the mirror image too."""


def in_frame(layout: AnchorLayout, usual_error: float, *, flip: bool) -> Framed:
    """Return the points shifted, turned and perhaps mirrored onto the known places.

    Known places that are within `usual_error` metres of a line cannot tell a layout from its mirror
    image. The anchor farthest from that line then goes to its left, or with `flip` to its right.
    """
    network, points, names = layout.network, layout.points, layout.network.names
    places, known = network.places.copy(), np.flatnonzero(network.is_known)
    first = known[0] if len(known) else 0
    from_first = lengths(points - points[first])
    convention = ''
    if len(known) >= 2:
        second = known[from_first[known].argmax()]
    else:
        second = 1 if first == 0 else 0
        if len(known) == 0:
            places[first] = 0.0
            convention = f'{names[first]!r} is at the origin, '
        places[second] = places[first] + [from_first[second], 0.0]
        origin = repr(names[first]) if len(known) else 'it'
        convention += f'{names[second]!r} is along x from {origin}, and '
    images, is_given = alignments(points, places), ~np.isnan(places[:, 0])
    misfits = [lengths(image - places)[is_given].max() for image in images]
    if abs(misfits[0] - misfits[1]) > 2 * usual_error:
        chosen = images[int(np.argmin(misfits))]
    else:
        (x, y), (plain, mirrored) = places[second] - places[first], images
        leftward = (plain - places[first]) @ [-y, x]
        farthest = int(np.abs(leftward).argmax())
        is_on_the_right = leftward[farthest] < 0
        chosen = plain if is_on_the_right == flip else mirrored
        line = f'the line from {names[first]!r} to {names[second]!r}'
        convention += f'{names[farthest]!r} is {"right" if flip else "left"} of {line}'
    return Framed(np.where(is_given[:, None], places, chosen), convention)
