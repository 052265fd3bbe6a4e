"""From a problem to a region, by the cheapest routes that are tight."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, Indices
from lfr_localizer.core.geometry.polytope import Polytope, box_of, make_polytope
from lfr_localizer.core.outline import Outline
from lfr_localizer.core.paving import Paving
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Region, Status, make_region, no_region
from lfr_localizer.core.routes.certified import by_certificate
from lfr_localizer.core.routes.paved import by_paving
from lfr_localizer.core.routes.relaxed import by_relaxation
from lfr_localizer.core.routes.route import Enclosure, Infeasible, Options, Route
from lfr_localizer.core.routes.traced import by_tracing

_ROUTES: tuple[Route, ...] = (by_certificate, by_paving, by_tracing, by_relaxation)
"""In this order. A paving stands aside where tracing is exact, and a relaxation needs its edge."""
_HOLLOW = 0.1
"""A set is split if its middle is infeasible by this share of the thinnest shell."""
_MOST_DISTANCES = 100_000
"""How many are worked out to find the suspects from a traced edge."""


@dataclass(frozen=True)
class Solution:
    """A region, and what else the solver found."""

    region: Region
    binding: Indices | None = None
    """The ranges that form the edge of the set, if that is known."""
    headings: Array | None = None
    """Intervals that hold the heading, (H, 2), if a constraint depends on it."""
    scales: Array | None = None
    """Intervals that hold the scale, if it is unknown."""
    contradicts: bool = False
    """Whether a bound seems broken, though there is a region: some ranges do not fit the rest, or
    it is apart from an earlier region that should hold the target too."""


def solve(problem: Problem, options: Options) -> Solution:
    """Find a region that holds every feasible position. Its `outer_box` must be finite."""
    origin = problem.landmark()
    try:
        return _solve_around(problem.around(origin), options, origin)
    except Infeasible:
        return Solution(no_region(problem.dimension, Status.INCONSISTENT))


def _solve_around(problem: Problem, options: Options, origin: Array) -> Solution:
    """The problem's coordinates are centred on `origin`. The solution's are the user's again."""
    misfit = problem.misfit()
    if not misfit.is_outvoted:
        raise Infeasible
    enclosure = _enclose(problem, options)
    parts: tuple[Polytope, ...] = ()
    if options.refine and not enclosure.is_convex:
        parts = _refine(problem, enclosure, origin)
    whole = make_polytope(enclosure.normals, enclosure.offsets, origin)
    if whole.is_empty:
        raise Infeasible
    region = make_region(
        whole,
        parts=parts if len(parts) > 1 else (whole,),
        gap=max(float(enclosure.gaps().max()), 0.0),
        status=Status.DEGRADED if enclosure.is_degraded or not misfit.is_excused else Status.OK,
        suspects=misfit.suspects or _suspects(problem, enclosure),
    )
    boundary, paving = enclosure.boundary, enclosure.paving
    if paving and not boundary:
        headings, scales = paving.headings(), paving.scales()
        return Solution(region, paving.binding, headings, scales, not misfit.is_excused)
    return Solution(region, boundary.binding if boundary else None)


def _enclose(problem: Problem, options: Options) -> Enclosure:
    """Try the routes in turn, until one can do no better."""
    known = None
    for route in _ROUTES:
        if found := route(problem, options, known):
            known = found.combined_with(known)
            if known.is_final:
                break
    assert known  # whatever is not traced is paved
    return known


def _refine(problem: Problem, enclosure: Enclosure, origin: Array) -> tuple[Polytope, ...]:
    """Tighten the faces that are still loose, and return parts if the set may not be convex."""
    outline = problem.outline
    is_tight = outline is not None and not enclosure.is_loose
    if outline and is_tight and not _is_hollow(problem, outline, enclosure.witnesses):
        return ()
    paving = enclosure.paving
    if paving is None:
        paving = Paving(problem, *box_of(enclosure.normals, enclosure.offsets))
        if not is_tight:
            enclosure.tighten(paving)
    parts = paving.parts(enclosure.normals, enclosure.offsets, origin)
    if not parts:
        raise Infeasible
    return parts


def _is_hollow(problem: Problem, outline: Outline, witnesses: Array) -> bool:
    """Whether the set has a hole, a bend or a break, judging by points between its extremes."""
    middle = witnesses.sum(axis=0, keepdims=True) / len(witnesses)
    probes = np.concatenate([middle, (witnesses + middle) / 2])
    thinnest = np.abs(outline.shells.far - outline.shells.near).min()
    return bool(problem.violation(probes).max() > _HOLLOW * thinnest)


def _suspects(problem: Problem, enclosure: Enclosure) -> tuple[int, ...]:
    """The ranges that disagree with the whole edge of the set, or else with every cell."""
    outline, boundary = problem.outline, enclosure.boundary
    if not (outline and outline.is_exact and boundary):
        return enclosure.paving.suspects() if enclosure.paving else ()
    shells = outline.shells
    if shells.max_outliers == 0:
        return ()
    misses = shells.misses(shells.distances(boundary.sample(_MOST_DISTANCES // len(shells))))
    return tuple(np.nonzero(misses.min(axis=0) > boundary.tolerance)[0].tolist())
