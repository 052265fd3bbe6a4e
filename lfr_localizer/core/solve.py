"""From a problem to a region, by the cheapest routes that are tight."""

from dataclasses import dataclass

import numpy as np

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.geometry.polytope import Polytope, box_of, make_polytope
from lfr_localizer.core.paving import Paving
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Region, Status, make_region, no_region
from lfr_localizer.core.routes.bounds import Bounds, Infeasible, Options, Route
from lfr_localizer.core.routes.certified import by_certificate
from lfr_localizer.core.routes.paved import by_paving
from lfr_localizer.core.routes.relaxed import by_relaxation
from lfr_localizer.core.routes.traced import by_tracing

_ROUTES: tuple[Route, ...] = (by_certificate, by_paving, by_tracing, by_relaxation)
_HOLLOW = 0.1
"""A set is split if its middle is infeasible by this share of the thinnest shell."""
_SUSPECT_DISTANCES = 100_000


@dataclass(frozen=True)
class Solution:
    """A region, and which shells form its edge (None if that is not known)."""

    region: Region
    binding: Mask | None = None
    headings: Array | None = None
    """Intervals that hold the unknown of a problem with levers, (H, 2)."""
    scales: Array | None = None
    contradicts: bool = False
    """Whether it is apart from an earlier region that should hold the target too."""


def solve(problem: Problem, options: Options) -> Solution:
    """Bound a problem whose set is bounded: more groups than outliers, or a closed workspace."""
    origin, bounds = problem.anchors[0], None
    problem = problem.around(origin)
    try:
        for route in _ROUTES:
            if (found := route(problem, options, bounds)) and (
                bounds := found.least(bounds)
            ).settled:
                break
        assert bounds
        parts = _refine(problem, bounds, origin) if options.refine and not bounds.convex else ()
        if (whole := make_polytope(bounds.normals, bounds.offsets, origin)).is_empty:
            raise Infeasible
    except Infeasible:
        return Solution(no_region(problem.dimension, Status.INCONSISTENT))
    gap, status = (
        max(float(bounds.gaps().max()), 0.0),
        Status.DEGRADED if bounds.degraded else Status.OK,
    )
    parts, paving = parts if len(parts) > 1 else (whole,), bounds.paving
    region = make_region(whole, parts, gap, status, _suspects(problem, bounds))
    if paving is None or problem.has_only_shells:
        return Solution(region, bounds.boundary.binding if bounds.boundary else None)
    headings = None if problem.levers is None else paving.headings()
    return Solution(region, paving.binding, headings, paving.scales() if problem.scaled else None)


def _refine(problem: Problem, bounds: Bounds, origin: Array) -> tuple[Polytope, ...]:
    """Tighten the faces that remain loose, and split a set that is far from convex."""
    loose = not problem.is_traceable or bounds.is_loose
    if not loose and not _hollow(problem, bounds.witnesses):
        return ()
    paving = bounds.paving or Paving(problem, *box_of(bounds.normals, bounds.offsets))
    if loose and not bounds.paving:
        bounds.tighten(paving)
    if not (parts := paving.parts(bounds.normals, bounds.offsets, origin)):
        raise Infeasible
    return parts


def _hollow(problem: Problem, witnesses: Array) -> bool:
    """Whether the set has a hole, a bend or a break, judging by points between its extremes."""
    middle = witnesses.sum(axis=0, keepdims=True) / len(witnesses)
    probes = np.concatenate([middle, (witnesses + middle) / 2])
    thinnest = np.abs(problem.far - problem.near).min()
    return bool(problem.violation(probes).max() > _HOLLOW * thinnest)


def _suspects(problem: Problem, bounds: Bounds) -> tuple[int, ...]:
    """The ranges that disagree with every cell, or with the whole edge of the set."""
    boundary = bounds.boundary
    if problem.max_outliers and bounds.paving and (problem.joint or boundary is None):
        return bounds.paving.suspects()
    if boundary is None or problem.max_outliers == 0:
        return ()
    misses = problem.misses(
        problem.distances(boundary.sample(_SUSPECT_DISTANCES // len(problem.near)))
    )
    return tuple(np.nonzero(misses.min(axis=0) > boundary.tolerance)[0].tolist())
