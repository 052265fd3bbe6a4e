"""Choose a method's program for a problem, and solve it."""

from dataclasses import replace

import numpy as np

from lfr_localizer.core import relaxations
from lfr_localizer.core.arrays import Array, spread
from lfr_localizer.core.conic import Solved, solve_program
from lfr_localizer.core.problem import JointBound, Problem

MAX_ANCHORS = {'lfr': 256, 'lfr_full': 10, 'sdp': 48}
"""The methods, and the most anchors that each takes. `lfr_full` needs memory like M^8."""
_MAX_LFR_BLOCKS = 20
"""The most anchors of an ellipsoid that `lfr` hands to Clarabel, whose time grows like M^6."""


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
    ceilings = problem.outer_offsets(normals)
    half = (upper - lower) / 2
    unit = max(half.max(), 0.1 * (problem.far - problem.near).min(), 1e-9)
    frame = relaxations.Frame((lower + upper) / 2, float(unit), half)
    joint, thinned = problem.joint, False
    if method != 'lfr':
        build = relaxations.lfr_full if method == 'lfr_full' else relaxations.sdp
        program = build(problem, joint or _enclosing(problem), frame)
    elif joint is None:
        program = relaxations.lfr_intervals(problem, frame)
    else:
        thinned = len(joint.ranges) > _MAX_LFR_BLOCKS
        if thinned:
            rows = spread(problem.anchors, _MAX_LFR_BLOCKS)
            fields = ('anchors', 'near', 'far', 'keep_out')
            problem = replace(problem, **{name: getattr(problem, name)[rows] for name in fields})
            joint = joint.subset(rows)
        program = relaxations.lfr(problem, joint, frame)
    solved = solve_program(program, normals, ceilings)
    return solved and Solved(solved.offsets, solved.degraded or thinned)


def _enclosing(problem: Problem) -> JointBound:
    """The ellipsoid of least volume around the box of errors that the shells allow."""
    half = (problem.far - problem.near) / 2
    return JointBound(problem.near + half, np.diag(len(half) * half**2 * (1 + 1e-9)))
