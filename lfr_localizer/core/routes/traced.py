"""The edge of the shells, which is exact for intervals, and for a set too thin to pave."""

import numpy as np

from lfr_localizer.core.geometry.directions import wrapping
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.routes.bounds import Bounds, Infeasible, Options
from lfr_localizer.core.tracing import trace


def by_tracing(problem: Problem, options: Options, known: Bounds | None) -> Bounds | None:
    if not problem.is_traceable:
        return None
    effort = 1 / 3 if problem.joint else 1.0  # a joint bound leaves less of the shells' edge
    if (boundary := trace(plain := problem.plain, effort)) is None:
        raise Infeasible
    normals = options.normals
    if normals is None:  # the shells alone say little of the shape of a union of ellipsoids
        normals = (
            known.normals if known and plain is not problem else wrapping(boundary.edge.points)
        )
    traced, points = boundary.edge.extremes(normals)
    offsets = problem.outer_offsets(normals)
    if options.refine or problem.max_outliers:  # no relaxation allows for outliers
        offsets = np.minimum(offsets, traced)
    witnesses = points[plain.violation(points) <= boundary.tolerance]
    return Bounds(normals, offsets, witnesses, boundary=boundary)
