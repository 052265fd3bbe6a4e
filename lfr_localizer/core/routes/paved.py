"""A paving, which takes any problem. Nothing else covers a union, a heading, spikes or a cap."""

from lfr_localizer.core.paving import Paving
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.routes.bounds import Bounds, Infeasible, Options


def by_paving(problem: Problem, options: Options, known: Bounds | None) -> Bounds | None:
    if problem.is_traceable and (
        problem.joint is None
        or (problem.is_one_ellipsoid and not (options.method == 'lfr' and options.refine))
    ):
        return None
    lower, upper = problem.outer_box()
    if (lower > upper).any() or (paving := Paving(problem, lower, upper)).is_empty:
        raise Infeasible
    normals = paving.normals() if options.normals is None else options.normals
    bounds = Bounds(normals, problem.outer_offsets(normals), normals[:0])
    bounds.tighten(paving)
    bounds.settled = not (problem.is_traceable and bounds.is_loose)
    return bounds
