"""The exact edge of an intersection of shells, outliers included.

Along a circle, the distance to an anchor rises from its least value n to its greatest f as

    distance^2 = n^2 + (f^2 - n^2) sin^2(a / 2),

with a the angle from the nearest point. So each shell forbids two intervals of angle, one too
near and one too far. A sweep around the circle counts them, and keeps the arcs that at most
`max_outliers` shells forbid. No subset of the anchors is ever tried.

The set reaches farthest in any direction on one of these arcs or, in 3D, at a sphere's pole.
Every shell is first widened by more than the rounding errors, so the arcs can only be too long.
Tangent, repeated and concentric shells need no special case.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfr_localizer.core.arrays import Array, Indices, Mask, lengths
from lfr_localizer.core.tracing.circles import SLACK, Circles, find_circles

_TURN = 2 * np.pi


@dataclass(frozen=True)
class Shells:
    """Constraints near <= |x - centre| <= far. Either side may be absent: 0 or infinity."""

    centres: Array
    near: Array
    far: Array
    votes: Indices
    """What violating each shell costs, (N,); with `members`, each group, (G,)."""
    budget: int
    """The most that a feasible point may cost."""
    members: Mask | None = None
    """Which group each shell is in, (N, G)."""

    def admit(self, points: Array) -> Mask:
        """Which of (P, d) points are feasible, or within rounding of it."""
        distances = lengths(points[:, None] - self.centres)
        slack = SLACK * (distances + lengths(points)[:, None] + lengths(self.centres))
        violated = (distances + slack < self.near) | (distances - slack > self.far)
        if self.members is not None:
            violated = violated @ self.members
        return np.asarray(violated @ self.votes <= self.budget)


class Edge:
    """The arcs that bound the set of some shells, which must be a bounded set."""

    def __init__(self, shells: Shells) -> None:
        self._shells = shells
        count = len(shells.near)
        radii = np.concatenate([shells.near, shells.far])
        spheres = np.nonzero((radii > 0) & (radii < np.inf))[0]
        circles = find_circles(shells.centres[spheres % count], radii[spheres])
        circle, start, end = _sweep(shells, *_forbidden(shells, circles))

        self._centres, self._errors = circles.centres[circle], circles.errors[circle]
        self._spokes = circles.frames[circle, :2] * circles.radii[circle, None, None]
        self._middles, self._halves = (end + start) / 2, (end - start) / 2
        self.touched: Mask = np.zeros((2, count), dtype=bool)
        """Whether the near (row 0) and far (row 1) side of each shell carries an arc."""
        self.touched.flat[spheres[circles.spheres[circle]]] = True
        self.error = float(self._errors.max(initial=0.0))

    @cached_property
    def points(self) -> Array:
        """The arcs' ends and middles, and the poles along the axes. An empty set has none."""
        angles = self._middles[:, None] + self._halves[:, None] * [-1.0, 0.0, 1.0]
        dimension = self._centres.shape[1]
        points = self._at(slice(None), angles).reshape(-1, dimension)
        if dimension == 2:
            return points
        return np.concatenate([points, self._poles(np.vstack([np.eye(3), -np.eye(3)]))])

    def sample(self, most: int) -> Array:
        """At most so many of `points`, from all along the edge."""
        return self.points[:: 1 + len(self.points) // most]

    def extremes(self, normals: Array) -> tuple[Array, Array]:
        """Return bounds on s.x for each of (K, d) normals, and points that attain them."""
        offsets, points = np.full(len(normals), -np.inf), np.empty((0, normals.shape[1]))
        if len(self._centres):
            cosine, sine = (self._spokes @ normals.T).transpose(1, 0, 2)
            halves = self._halves[:, None]
            peak = (np.arctan2(sine, cosine) - self._middles[:, None] + np.pi) % _TURN - np.pi
            angles = self._middles[:, None] + np.minimum(np.maximum(peak, -halves), halves)
            reach = cosine * np.cos(angles) + sine * np.sin(angles)
            reach += self._centres @ normals.T + 2 * self._errors[:, None]
            best, each = reach.argmax(axis=0), np.arange(len(normals))
            offsets, points = reach[best, each], self._at(best, angles[best, each, None])[:, 0]
        if normals.shape[1] == 3:
            poles = self._poles(normals)
            if len(poles):
                slack = SLACK * (lengths(poles).max() + lengths(self._shells.centres).max())
                offsets = np.maximum(offsets, (poles @ normals.T).max(axis=0) + slack)
                points = np.concatenate([points, poles])
        return offsets, points

    def _at(self, arcs: Indices | slice, angles: Array) -> Array:
        """The points at (A, P) angles, (A, P, d)."""
        spokes = self._spokes[arcs, None]
        cosine, sine = np.cos(angles)[..., None], np.sin(angles)[..., None]
        return self._centres[arcs, None] + cosine * spokes[:, :, 0] + sine * spokes[:, :, 1]

    def _poles(self, normals: Array) -> Array:
        """The feasible points at which an outer sphere reaches farthest along a normal."""
        shells = self._shells
        real = (shells.far > 0) & (shells.far < np.inf)
        poles = shells.centres[real, None] + shells.far[real, None, None] * normals
        poles = poles.reshape(-1, 3)
        return np.asarray(poles[shells.admit(poles)])


def _forbidden(shells: Shells, circles: Circles) -> tuple[Array, Array]:
    """The start and length of each interval of angle that a shell forbids, (C, 2N) each."""
    local = circles.frames @ (shells.centres.T - circles.centres[:, :, None])
    squares = local * local
    across = np.sqrt(squares[:, 0] + squares[:, 1])
    radii = circles.radii[:, None]
    nearest, farthest = np.abs(across - radii), across + radii
    if local.shape[1] == 3:
        nearest = np.sqrt(nearest * nearest + squares[:, 2])
        farthest = np.sqrt(farthest * farthest + squares[:, 2])
    slack = circles.errors[:, None] + SLACK * farthest

    limit = np.maximum([shells.near - slack, shells.far + slack], 0.0)
    angle = 2 * np.arctan2(
        np.sqrt(np.maximum((limit - nearest) * (limit + nearest), 0.0)),
        np.sqrt(np.maximum((farthest - limit) * (farthest + limit), 0.0)),
    )
    bearing = np.arctan2(local[:, 1], local[:, 0])
    start = np.concatenate([bearing - angle[0], bearing + angle[1]], axis=1)
    return start, np.concatenate([2 * angle[0], _TURN - 2 * angle[1]], axis=1)


def _sweep(shells: Shells, start: Array, length: Array) -> tuple[Indices, Array, Array]:
    """Return the circle, first angle and last angle of each arc that is within the budget."""
    whole = length >= _TURN
    partial = (length > 0) & ~whole
    start = (start + _TURN * (start < 0)) * partial
    end = start + length * partial
    wraps = end > _TURN
    end -= _TURN * wraps

    # Each row opens at 0 with the intervals that cover it, and closes at a full turn.
    events = np.concatenate([start, end], axis=1)
    order = events.argsort(axis=1)
    angles = np.empty((len(events), events.shape[1] + 2))
    angles[:, 0], angles[:, 1:-1], angles[:, -1] = 0.0, np.sort(events, axis=1), _TURN

    cost = _cost_changes(shells, whole | wraps, order).cumsum(axis=1)
    circle, index = np.nonzero((cost <= shells.budget) & (angles[:, 1:] > angles[:, :-1]))
    return circle, angles[circle, index], angles[circle, index + 1]


def _cost_changes(shells: Shells, covering: Mask, order: Indices) -> Indices:
    """The cost at angle 0, then its change at each event, (C, 4N + 1).

    `covering` marks the intervals that hold angle 0. `order` sorts their starts, then their ends.
    """
    votes = shells.votes
    if shells.members is None:
        steps = np.concatenate([votes, votes, -votes, -votes])
        return np.column_stack([covering @ steps[: 2 * len(votes)], steps[order]])

    # A group votes while any of its intervals is open. Its starts and ends cancel, so one running
    # sum over the events, sorted by group, counts the open intervals of each group in turn.
    opening = (covering @ np.tile(shells.members, (2, 1)).astype(float)).astype(np.intp)
    labels = np.tile(shells.members.argmax(axis=1), 4).astype(np.int16)
    by_group, group = labels[order].argsort(axis=1, kind='stable'), np.sort(labels)
    steps = np.where(np.take_along_axis(order, by_group, axis=1) < covering.shape[1], 1, -1)
    after = opening[:, group] + steps.cumsum(axis=1)
    changes = np.empty_like(order)
    flips = (after > 0).astype(np.intp) - (after > steps)
    np.put_along_axis(changes, by_group, flips * votes[group], axis=1)
    return np.column_stack([(opening > 0) @ votes, changes])
