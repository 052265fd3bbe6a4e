"""A relaxation along the known normals: certified where it can be, and otherwise by Clarabel."""

from dataclasses import replace

import numpy as np

from lfr_localizer.core.geometry.polytope import box_of
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.relaxation import methods
from lfr_localizer.core.relaxation.certificate import certify
from lfr_localizer.core.routes.bounds import Bounds, Infeasible, Options


def by_relaxation(problem: Problem, options: Options, known: Bounds | None) -> Bounds | None:
    """The paper's methods hand every face to Clarabel, and `lfr` only those that are open."""
    problem, is_ours = problem.plain, options.method == 'lfr'
    is_exact = is_ours and options.refine and problem.joint is None
    if not (known and known.boundary) or problem.max_outliers or is_exact:
        return None
    normals, faces = known.normals, np.ones(len(known.normals), dtype=bool)
    bounds = Bounds(normals, np.full(len(normals), np.inf), normals[:0])
    if is_ours and problem.joint and (found := certify(problem, normals)):
        bounds = Bounds(normals, found.offsets, found.witnesses)
        # Where a shell cuts the ellipsoid's set, a paving does better than Clarabel.
        faces = ~(found.optimal if options.refine else found.tight)
    if is_ours and options.refine:
        faces &= replace(bounds).least(known).gaps() > known.tolerance
    if faces.any():
        box = box_of(normals, known.boundary.edge.extremes(normals)[0])
        if (solved := methods.relax(problem, options.method, normals[faces], *box)) is None:
            raise Infeasible
        bounds.offsets[faces] = np.minimum(bounds.offsets[faces], solved.offsets)
        bounds.degraded = bool(solved.loose.any())
    return bounds
