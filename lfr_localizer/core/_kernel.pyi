"""The compiled inner loops. Their source and their mathematics are in kernel/."""

from collections.abc import Sequence
from typing import TypeAlias

from lfr_localizer.core.arrays import Array

_Polytope: TypeAlias = tuple[Array, Array, Array, Array, Array, float]

def following(covariance: Array, /) -> Array: ...
def polytope(normals: Array, offsets: Array, origin: Array, /) -> _Polytope | None: ...

class Constraint: ...

def constraint(kind: str, /, **fields: object) -> Constraint: ...

class Problem:
    def __init__(
        self,
        constraints: list[Constraint],
        dimension: int,
        least_scale: float,
        most_scale: float,
        /,
    ) -> None: ...
    def violation(self, points: Array, heading: float, /) -> Array: ...

class Paving:
    def __init__(self, problem: Problem, lower: Array, upper: Array, /) -> None: ...
    def __len__(self) -> int: ...
    def refine(self, problem: Problem, enough: int, /) -> None: ...
    def tighten(
        self,
        problem: Problem,
        normals: Array,
        offsets: Array,
        witnesses: Array,
        tolerance: float,
        budget: int,
        /,
    ) -> tuple[Array, Array, Array]: ...
    def suspects(self, problem: Problem, /) -> Array: ...
    def headings(self) -> Array | None: ...
    def scales(self) -> Array | None: ...
    def covariance(self) -> Array: ...
    def parts(self, normals: Array, offsets: Array, origin: Array, /) -> list[_Polytope]: ...

class FittedEllipsoid:
    def covariance(self) -> Array: ...
    def certify(self, normals: Array, /) -> tuple[Array, Array, Array, Array, bool]: ...
    def verify(self, normal: Array, maximiser: Array, multiplier: float, /) -> float: ...

def fit_ellipsoid(
    *,
    anchors: Array,
    measured: Array,
    shape: Array,
    near: Array,
    far: Array,
    lower: Array,
    upper: Array,
) -> FittedEllipsoid | None: ...

class Edge:
    def __init__(
        self,
        *,
        centres: Array,
        near: Array,
        far: Array,
        groups: Sequence[int],
        group_costs: Sequence[int],
        max_outliers: int,
    ) -> None: ...
    @property
    def touched(self) -> Array: ...
    @property
    def points(self) -> Array: ...
    @property
    def error(self) -> float: ...
    def extremes(self, normals: Array, /) -> tuple[Array, Array]: ...

def best_fit(*, corners: Array, **fields: object) -> tuple[Array, Array]: ...
def robust_line(
    times: Sequence[float], values: Sequence[float], steepest: float, scatter: float, /
) -> tuple[float, float]: ...
def guess_pose(
    *,
    anchors: Array,
    levers: Array,
    measured: Array,
    sigmas: Array,
    weights: Array,
    ages: Array,
    start_positions: Sequence[Sequence[float]],
    start_yaws: Sequence[float],
    position_deviation: float,
    velocity_deviation: float,
    yaw_deviation: float,
    scale_deviation: float,
) -> tuple[Array, float]: ...
