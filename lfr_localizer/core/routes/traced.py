"""The edge of the shells. That is exact for intervals, and helps with a set too thin to pave."""

import numpy as np

from lfr_localizer.core.geometry.directions import wrapping
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.routes.route import Enclosure, Infeasible, Options
from lfr_localizer.core.tracing import trace


def by_tracing(problem: Problem, options: Options, known: Enclosure | None) -> Enclosure | None:
    outline = problem.outline
    if outline is None:
        return None
    is_whole_problem = outline.is_exact and outline.ellipsoid is None
    boundary = trace(outline, share_of_budget=1.0 if is_whole_problem else 1 / 3)
    if boundary is None:
        raise Infeasible

    if options.normals is not None:
        normals = options.normals
    elif known and not outline.is_exact:  # the shells say little of the set's shape
        normals = known.normals
    else:
        normals = wrapping(boundary.edge.points)

    traced_offsets, extremes = boundary.edge.extremes(normals)
    offsets = problem.reach(normals)
    # Without `refine` the relaxation's own faces are wanted, but no relaxation takes outliers.
    if options.refine or outline.shells.max_outliers:
        offsets = np.minimum(offsets, traced_offsets)
    witnesses = extremes[problem.violation(extremes) <= boundary.tolerance]
    return Enclosure(normals, offsets, witnesses, boundary=boundary)
