"""The certificate of one ellipsoid, which usually settles every face without a solver."""

from lfr_localizer.core.problem import Problem
from lfr_localizer.core.relaxation.certificate import certify
from lfr_localizer.core.routes.bounds import Bounds, Options


def by_certificate(problem: Problem, options: Options, known: Bounds | None) -> Bounds | None:
    applies = problem.is_one_ellipsoid and options.method == 'lfr'
    if applies and (found := certify(problem, options.normals)) and found.tight.all():
        return Bounds(found.normals, found.offsets, found.witnesses, True, found.elliptic)
    return None
