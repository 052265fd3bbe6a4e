"""A paving, which is the one route that takes any list of constraints."""

from lfr_localizer.core.paving import Paving
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.routes.route import Enclosure, Infeasible, Options


def by_paving(problem: Problem, options: Options, known: Enclosure | None) -> Enclosure | None:
    outline = problem.outline
    if outline and outline.is_exact:
        is_traced_exactly = outline.ellipsoid is None
        if is_traced_exactly or not options.wants_tightest:
            return None
    lower, upper = problem.outer_box()
    if (lower > upper).any():
        raise Infeasible
    paving = Paving(problem, lower, upper)
    if paving.is_empty:
        raise Infeasible
    normals = paving.normals() if options.normals is None else options.normals
    enclosure = Enclosure(normals, problem.reach(normals), witnesses=normals[:0])
    enclosure.tighten(paving)
    enclosure.is_final = outline is None or not enclosure.is_loose  # the later routes need one
    return enclosure
