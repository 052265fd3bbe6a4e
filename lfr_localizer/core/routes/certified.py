"""The certificate of the paper's problem, which usually settles every face without a solver."""

from lfr_localizer.core.problem import Problem
from lfr_localizer.core.relaxation.certificate import certify
from lfr_localizer.core.routes.route import Enclosure, Options


def by_certificate(problem: Problem, options: Options, known: Enclosure | None) -> Enclosure | None:
    if options.method != 'lfr' or problem.outline is None:
        return None
    found = certify(problem.outline, options.normals)
    if found is None or not found.is_tight.all():
        return None
    return Enclosure(
        found.normals, found.offsets, found.witnesses, is_final=True, is_convex=found.is_elliptic
    )
