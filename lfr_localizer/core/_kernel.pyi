"""The compiled inner loops. Their source and their mathematics are in kernel/."""

from typing import TypeAlias

from lfr_localizer.core.arrays import Array

_Polytope: TypeAlias = tuple[Array, Array, Array, Array, Array, float]

def following(scatter: Array, /) -> Array: ...
def polytope(normals: Array, offsets: Array, origin: Array, /) -> _Polytope | None: ...
