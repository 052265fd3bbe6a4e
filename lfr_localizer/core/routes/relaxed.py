"""A relaxation along the known normals: certified where it can be, and otherwise by Clarabel."""

import numpy as np

from lfr_localizer.core.geometry.polytope import box_of
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.relaxation import methods
from lfr_localizer.core.relaxation.certificate import certify
from lfr_localizer.core.routes.route import Enclosure, Infeasible, Options


def by_relaxation(problem: Problem, options: Options, known: Enclosure | None) -> Enclosure | None:
    """The paper's methods hand every face to Clarabel, and `lfr` only those that are open."""
    outline = problem.outline
    if not (outline and known and known.boundary) or outline.shells.max_outliers:
        return None
    if options.wants_tightest and outline.ellipsoid is None:  # the traced edge is exact
        return None

    normals = known.normals
    enclosure = Enclosure(normals, np.full(len(normals), np.inf), witnesses=normals[:0])
    is_open = np.ones(len(normals), dtype=bool)
    if options.method == 'lfr' and (found := certify(outline, normals)):
        enclosure = Enclosure(normals, found.offsets, found.witnesses)
        # Where a shell cuts the ellipsoid's set, refining by a paving does better than Clarabel.
        is_open = ~(found.is_optimal if options.refine else found.is_tight)
    if options.wants_tightest:
        is_open &= enclosure.combined_with(known).gaps() > known.tolerance

    if is_open.any():
        lower, upper = box_of(normals, known.boundary.edge.extremes(normals)[0])
        solved = methods.relax(outline, options.method, normals[is_open], lower, upper)
        if solved is None:
            raise Infeasible
        enclosure.offsets[is_open] = np.minimum(enclosure.offsets[is_open], solved.offsets)
        enclosure.is_degraded = bool(solved.is_loose.any())
    return enclosure
