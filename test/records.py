"""Read regions as a user would: from JSON Lines, and from Bounds messages."""

import numpy as np


def record_holds(record, point):
    def inside(polytope):
        return (np.array(polytope['normals']) @ point <= polytope['offsets']).all()

    return inside(record) and any(map(inside, record['parts']))


def bounds_hold(bounds, point):
    x, y, z = (*point, 0.0)[:3]

    def inside(polytope):
        faces = zip(polytope.normals, polytope.offsets, strict=True)
        return all(n.x * x + n.y * y + n.z * z <= offset for n, offset in faces)

    return inside(bounds.region) and any(map(inside, bounds.parts))
