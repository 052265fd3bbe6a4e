"""Choose a method's program for a problem, and solve it."""

import numpy as np

from lfr_localizer.core.arrays import Array, spread
from lfr_localizer.core.problem import JointBound, Problem
from lfr_localizer.core.relaxation import relaxations
from lfr_localizer.core.relaxation.conic import Solved, solve_program
from lfr_localizer.core.relaxation.program import Program
from lfr_localizer.core.relaxation.relaxations import Frame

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
    problem: Problem, method: str, normals: Array, lower: Array, upper: Array
) -> Solved | None:
    """Bound s.x by a relaxation, given a box that holds the set. None proves that it is empty."""
    half = (upper - lower) / 2
    unit = float(max(half.max(), 0.1 * (problem.far - problem.near).min(), 1e-9))
    ceilings = problem.outer_offsets(normals)
    thinned = method == 'lfr' and problem.joint is not None and len(problem.near) > _MAX_LFR_BLOCKS
    if thinned:
        problem = problem.subset(spread(problem.anchors, _MAX_LFR_BLOCKS))

    offsets, loose = np.full(len(normals), np.inf), np.ones(len(normals), dtype=bool)
    for stretch in _STRETCHES:
        program = _program(problem, method, Frame((lower + upper) / 2, stretch * unit, half))
        solved = solve_program(program, normals[loose], ceilings[loose])
        if solved is None:
            return None
        offsets[loose] = np.minimum(offsets[loose], solved.offsets)
        loose[np.flatnonzero(loose)] = solved.loose
        if not loose.any():
            break
    return Solved(offsets, loose | thinned)


def _program(problem: Problem, method: str, frame: Frame) -> Program:
    if method == 'lfr' and problem.joint is None:
        return relaxations.lfr_intervals(problem, frame)
    build = {'lfr': relaxations.lfr, 'lfr_full': relaxations.lfr_full, 'sdp': relaxations.sdp}
    return build[method](problem, problem.joint or _enclosing(problem), frame)


def _enclosing(problem: Problem) -> JointBound:
    """The ellipsoid of least volume around the box of errors that the shells allow."""
    half = (problem.far - problem.near) / 2
    return JointBound(problem.near + half, np.diag(len(half) * half**2 * (1 + 1e-9)))
