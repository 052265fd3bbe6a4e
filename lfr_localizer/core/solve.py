"""From a problem to a region, by the cheapest route that is tight.

1. An ellipsoid tries the certificate, which usually settles every face; and then a paving.
2. Otherwise the shells are traced, which is exact for intervals.
3. Clarabel relaxes the faces that are still open.
4. A paving tightens those that remain loose, and splits a set that is far from convex.

A problem with an unknown heading or scale, or with spikes, is paved from the start.

Each step yields valid bounds on its own, so the least of them is valid.
"""

from dataclasses import dataclass, replace

import numpy as np

from lfr_localizer.core.arrays import Array, Mask
from lfr_localizer.core.geometry import directions
from lfr_localizer.core.geometry.polytope import Polytope, box_of, make_polytope
from lfr_localizer.core.paving import Paving
from lfr_localizer.core.problem import Problem
from lfr_localizer.core.region import Region, Status, make_region, no_region
from lfr_localizer.core.relaxation import certificate, methods
from lfr_localizer.core.tracing.boundary import Boundary, trace

_HOLLOW = 0.1
"""A set is split if its middle is infeasible by this share of the thinnest shell."""
_TIGHT = 5e-3
"""A face is left alone if a witness is within this share of the set's width."""
_SUSPECT_PROBES = 2000


@dataclass(frozen=True)
class Options:
    """How to solve. `normals` of None follow the set's shape."""

    method: str = 'lfr'
    normals: Array | None = None
    refine: bool = True


@dataclass(frozen=True)
class Solution:
    """A region, and which shells form its edge (None if that is not known)."""

    region: Region
    binding: Mask | None = None
    headings: Array | None = None
    """Intervals that hold the unknown of a problem with levers, (H, 2)."""
    scales: Array | None = None


@dataclass
class _Bounds:
    """The set satisfies `normals @ x <= offsets` and holds the witnesses."""

    normals: Array
    offsets: Array
    witnesses: Array
    degraded: bool = False
    boundary: Boundary | None = None
    paving: Paving | None = None
    """Set once it has tightened the faces."""
    final: bool = False
    """Tight around a set with no bend, so that refinement cannot help."""

    @property
    def tolerance(self) -> float:
        """How far a witness may be from the set."""
        return self.boundary.tolerance if self.boundary else 0.0

    def gaps(self) -> Array:
        """The distance from each face to the nearest witness, (K,)."""
        best: Array = (self.witnesses @ self.normals.T).max(axis=0, initial=-np.inf)
        return self.offsets - best

    @property
    def is_loose(self) -> bool:
        lower, upper = box_of(self.normals, self.offsets)
        return bool(self.gaps().max() > _TIGHT * (upper - lower).max() + 4 * self.tolerance)

    def tighten(self, paving: Paving) -> bool:
        """False proves that the set is empty."""
        self.paving = paving
        self.offsets, self.witnesses = paving.tighten(self.normals, self.offsets, self.witnesses)
        return bool(self.offsets.min() > -np.inf)


def solve(problem: Problem, options: Options) -> Solution:
    """Bound a problem whose set is bounded: more groups than outliers, or a closed workspace."""
    return _solve(problem, options) or Solution(no_region(problem.dimension, Status.INCONSISTENT))


def _solve(problem: Problem, options: Options) -> Solution | None:
    origin = problem.anchors[0]
    problem = problem.around(origin)
    bounds = _bound(problem, options)
    if bounds is None:
        return None
    pieces = _refine(problem, bounds, origin) if options.refine and not bounds.final else ()
    if pieces is None:
        return None
    whole = make_polytope(bounds.normals, bounds.offsets, origin)
    if whole.is_empty:
        return None
    region = make_region(
        whole,
        pieces if len(pieces) > 1 else (whole,),
        max(float(bounds.gaps().max()), 0.0),
        Status.DEGRADED if bounds.degraded else Status.OK,
        _suspects(problem, bounds),
    )
    paving = bounds.paving
    if paving is None or problem.has_only_shells:
        return Solution(region, bounds.boundary.binding if bounds.boundary else None)
    headings = None if problem.levers is None else paving.headings()
    return Solution(region, paving.binding, headings, paving.scales() if problem.scaled else None)


def _bound(problem: Problem, options: Options) -> _Bounds | None:
    """Steps 1 to 3. None proves that the set is empty."""
    if not problem.has_only_shells:
        return _paved(problem, options.normals)
    joint = problem.joint
    plain = joint is None or (len(joint.ranges) == len(problem.near) and not problem.max_outliers)
    relaxed = joint is not None and plain and options.method == 'lfr'
    certified = certificate.certify(problem, options.normals) if relaxed else None
    if certified and certified.tight.all():
        faces = certified.normals, certified.offsets
        return _Bounds(*faces, certified.witnesses, final=certified.elliptic)
    paved = None
    if (relaxed and options.refine) or not plain:  # no relaxation covers a union of ellipsoids
        paved = _paved(problem, options.normals)
        if paved is None or not paved.is_loose:
            return paved
    return _traced(problem if plain else replace(problem, joint=None), options, relaxed, paved)


def _paved(problem: Problem, normals: Array | None) -> _Bounds | None:
    lower, upper = problem.outer_box()
    if (lower > upper).any() or (paving := Paving(problem, lower, upper)).is_empty:
        return None
    normals = paving.normals() if normals is None else normals
    bounds = _Bounds(normals, problem.outer_offsets(normals), normals[:0])
    return bounds if bounds.tighten(paving) else None


def _traced(
    problem: Problem, options: Options, relaxed: bool, paved: _Bounds | None
) -> _Bounds | None:
    """Steps 2 and 3. A set that was too thin for a paving may be traced all the same."""
    boundary = trace(problem)
    if boundary is None:
        return None
    normals = options.normals
    if normals is None:
        normals = directions.wrapping(boundary.edge.points)
        if paved and not relaxed:  # the shells alone say little of the ellipsoids' shape
            normals = paved.normals
    certified = certificate.certify(problem, normals) if relaxed else None
    traced, points = boundary.edge.extremes(normals)
    witnesses = points[problem.violation(points) <= boundary.tolerance]
    bounds = _Bounds(normals, problem.outer_offsets(normals), witnesses, boundary=boundary)
    if options.refine or problem.max_outliers:  # no relaxation allows for outliers
        bounds.offsets = np.minimum(bounds.offsets, traced)
    if certified:
        bounds.offsets = np.minimum(bounds.offsets, certified.offsets)
        bounds.witnesses = np.concatenate([witnesses, certified.witnesses])
    if paved:
        bounds.witnesses = np.concatenate([bounds.witnesses, paved.witnesses])
        if paved.normals is normals:
            bounds.offsets, bounds.paving = np.minimum(bounds.offsets, paved.offsets), paved.paving

    faces = _open_faces(problem, options, bounds, certified)
    if faces.any():
        solved = methods.relax(problem, options.method, normals[faces], *box_of(normals, traced))
        if solved is None:
            return None
        bounds.offsets[faces] = np.minimum(bounds.offsets[faces], solved.offsets)
        bounds.degraded = bool(solved.loose.any())
    return bounds


def _open_faces(
    problem: Problem, options: Options, bounds: _Bounds, certified: certificate.Certified | None
) -> Mask:
    """The faces that are worth handing to Clarabel. The paper's methods always get them all."""
    every = np.ones(len(bounds.normals), dtype=bool)
    if problem.max_outliers:
        return ~every
    if options.method != 'lfr':
        return every
    if not options.refine:
        return ~certified.tight if certified else every
    if problem.joint is None:
        return ~every
    # Where a shell or a wall cuts the ellipsoid's set, the paving does better than Clarabel.
    return (bounds.gaps() > bounds.tolerance) & (~certified.optimal if certified else every)


def _refine(problem: Problem, bounds: _Bounds, origin: Array) -> tuple[Polytope, ...] | None:
    """Step 4. Tighten `bounds` and return any parts. None proves that the set is empty."""
    loose = not problem.has_only_shells or bounds.is_loose
    if not loose and not _hollow(problem, bounds.witnesses):
        return ()
    paving = bounds.paving or Paving(problem, *box_of(bounds.normals, bounds.offsets))
    if loose and not bounds.paving and not bounds.tighten(paving):
        return None
    return paving.parts(bounds.normals, bounds.offsets, origin) or None


def _hollow(problem: Problem, witnesses: Array) -> bool:
    """Whether the set has a hole, a bend or a break, judging by points between its extremes."""
    middle = witnesses.sum(axis=0, keepdims=True) / len(witnesses)
    probes = np.concatenate([middle, (witnesses + middle) / 2])
    thinnest = np.abs(problem.far - problem.near).min()
    return bool(problem.violation(probes).max() > _HOLLOW * thinnest)


def _suspects(problem: Problem, bounds: _Bounds) -> tuple[int, ...]:
    """The ranges that disagree with every cell, or with the whole edge of the set."""
    boundary = bounds.boundary
    if problem.max_outliers and bounds.paving and (problem.joint or boundary is None):
        return bounds.paving.suspects()
    if boundary is None or problem.max_outliers == 0:
        return ()
    misses = problem.misses(problem.distances(boundary.edge.sample(_SUSPECT_PROBES)))
    return tuple(np.nonzero(misses.min(axis=0) > boundary.tolerance)[0].tolist())
