"""Choose a method's program for a problem, and solve it."""

import numpy as np

from lfr_localizer.core.arrays import Array, spread
from lfr_localizer.core.outline import ErrorEllipsoid, Outline
from lfr_localizer.core.relaxation import relaxations
from lfr_localizer.core.relaxation.conic import RelaxedOffsets, solve_program
from lfr_localizer.core.relaxation.program import Program
from lfr_localizer.core.relaxation.relaxations import Extent
from lfr_localizer.core.shells import Shells

MAX_ANCHORS = {'lfr': 256, 'lfr_full': 10, 'sdp': 48}
"""The methods, and the most anchors that each takes. `lfr_full` needs memory like M^8."""
_MAX_LFR_BLOCKS = 20
"""The most anchors of an ellipsoid that `lfr` hands to Clarabel, whose time grows like M^6."""
_STRETCHES = (1.0, 10.0)
"""A relaxation can be far wider than the set, so a face that fails is retried in a larger unit."""


def check_method(method: str, count: int) -> None:
    """Raise a ValueError unless `method` exists and can take `count` anchors."""
    if not isinstance(method, str) or method not in MAX_ANCHORS:
        raise ValueError(f'method must be one of {", ".join(MAX_ANCHORS)}, not {method!r}')
    if count > MAX_ANCHORS[method]:
        advice = '' if method == 'lfr' else f"; use method 'lfr', which takes {MAX_ANCHORS['lfr']}"
        raise ValueError(
            f'anchors: method {method!r} takes at most {MAX_ANCHORS[method]}, not {count}{advice}'
        )


def relax(
    outline: Outline, method: str, normals: Array, lower: Array, upper: Array
) -> RelaxedOffsets | None:
    """Bound normal . x by a relaxation, given a box that holds the set. None proves it empty."""
    shells = outline.shells
    half = (upper - lower) / 2
    unit = float(max(half.max(), 0.1 * (shells.far - shells.near).min(), 1e-9))
    ceilings = outline.reach(normals)
    is_thinned = method == 'lfr' and outline.ellipsoid is not None and len(shells) > _MAX_LFR_BLOCKS
    if is_thinned:  # leaving ranges out only enlarges the set
        outline = outline.subset(spread(shells.anchors, _MAX_LFR_BLOCKS))

    offsets, is_loose = np.full(len(normals), np.inf), np.ones(len(normals), dtype=bool)
    for stretch in _STRETCHES:
        program = _program(outline, method, Extent((lower + upper) / 2, stretch * unit, half))
        solved = solve_program(program, normals[is_loose], ceilings[is_loose])
        if solved is None:
            return None
        offsets[is_loose] = np.minimum(offsets[is_loose], solved.offsets)
        is_loose[np.flatnonzero(is_loose)] = solved.is_loose
        if not is_loose.any():
            break
    return RelaxedOffsets(offsets, is_loose | is_thinned)


def _program(outline: Outline, method: str, extent: Extent) -> Program:
    if method == 'lfr' and outline.ellipsoid is None:
        return relaxations.lfr_intervals(outline, extent)
    build = {'lfr': relaxations.lfr, 'lfr_full': relaxations.lfr_full, 'sdp': relaxations.sdp}
    return build[method](outline, outline.ellipsoid or _enclosing(outline.shells), extent)


def _enclosing(shells: Shells) -> ErrorEllipsoid:
    """The ellipsoid of least volume around the box of errors that the shells allow.

    At a corner of the box, each of the M errors uses 1 / M of it.
    """
    half = (shells.far - shells.near) / 2
    return ErrorEllipsoid(shells.near + half, np.diag(len(half) * half**2 * (1 + 1e-9)))
