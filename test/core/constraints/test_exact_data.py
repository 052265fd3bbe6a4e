"""With exact ranges and bounds of almost no width, one state is feasible.

Its cell must survive every bisection, wherever in the cell it lies, and no cut may pass it. So
every remainder of a linearisation, and every allowance for rounding, is needed in full.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lfr_localizer.core import _kernel
from lfr_localizer.core.constraints.box import Box
from lfr_localizer.core.constraints.capped import CappedBound
from lfr_localizer.core.constraints.ellipsoid import EllipsoidBound
from lfr_localizer.core.constraints.intervals import IntervalBound
from lfr_localizer.core.constraints.likelihood import LikelihoodBound
from lfr_localizer.core.constraints.scaled import ScaledBound
from lfr_localizer.core.geometry.directions import evenly_spaced
from lfr_localizer.core.outline import ErrorEllipsoid
from lfr_localizer.core.problem import Problem, Workspace
from lfr_localizer.core.routes.route import Options
from lfr_localizer.core.shells import Shells
from lfr_localizer.core.solve import solve

COUNT = 6
WIDTH = 1e-7


class Scene:
    def __init__(self, seed, dimension, lever, scale_error=0.0, far_from_origin=0.0):
        rng = self.rng = np.random.default_rng(seed)
        self.dimension, self.scale_error = dimension, scale_error
        self.position = rng.uniform(-2, 2, dimension) + far_from_origin
        # A corner of the workspace is a corner of a cell at every level, where remainders peak.
        is_at_corner = rng.random() < 0.7
        shares = rng.choice([-1.0, 1.0], 5) if is_at_corner else rng.uniform(-1, 1, 5)
        self.heading, self.scale = math.pi * shares[3], 1 + scale_error * shares[4]
        self.anchors = rng.uniform(-4, 4, (COUNT, dimension)) + far_from_origin
        self.levers = lever * rng.normal(size=(COUNT, 2))
        turned = (self.levers @ [1, 1j]) * np.exp(1j * self.heading)
        offsets = self.position - self.anchors
        offsets[:, :2] += np.column_stack([turned.real, turned.imag])
        self.measured = self.scale * np.linalg.norm(offsets, axis=1)
        # Where a side has no width, no slack in the position hides a fault in the other unknowns.
        half = rng.uniform(0, 3, dimension) * (rng.random(dimension) < 0.7)
        below, above = half * (1 + shares[:dimension]), half * (1 - shares[:dimension])
        self.box = Box(self.position - below, self.position + above)

    def shells(self, near, far):
        levers = self.levers if self.levers.any() else None
        return Shells(self.anchors, near, far, np.zeros(COUNT), levers=levers)

    def intervals(self):
        return IntervalBound(self.shells(self.measured, self.measured))

    def ellipsoid(self):
        wide = self.shells(np.zeros(COUNT), self.measured + 99)
        return EllipsoidBound(wide, ErrorEllipsoid(self.measured, WIDTH**2 * np.eye(COUNT)))

    def scaled(self):
        wide, zeros = self.shells(np.zeros(COUNT), self.measured + 99), np.zeros(COUNT)
        return ScaledBound(wide, self.measured, self.measured, zeros, zeros)

    def capped(self, block=1):
        terms, zeros = COUNT // block, np.zeros(COUNT)
        return CappedBound(
            anchors=np.column_stack([self.anchors, zeros])[:, :3],
            levers=self.levers,
            measured=self.measured,
            slack=zeros,
            height_errors=zeros,
            low=np.full(terms, -WIDTH),
            high=np.full(terms, WIDTH),
            groups=np.arange(terms),
            cap=2.0,
            max_outliers=0,
            dimension=self.dimension,
        )

    def capped_in_pairs(self):
        """The second of each pair is too long, so the first is their lower median."""
        too_long = np.array([0, 1.0, 0, 0.2, 0, 0.03])
        return replace(self.capped(block=2), measured=self.measured + too_long)

    def likelihood(self):
        return LikelihoodBound(
            anchors=np.column_stack([self.anchors, np.zeros(COUNT)])[:, :3],
            levers=self.levers,
            measured=self.measured,
            sigmas=np.full(COUNT, 10 * WIDTH),
            groups=np.arange(COUNT) // 2,
            workspace=self.box,
            common_sigma=self.rng.choice([0.0, 1.0]),
            level=1.0,
            max_misfits=(np.inf, np.inf),
        )

    def noisy_likelihood(self):
        """Errors of any size, so on every part of the loss; and a level with nothing to spare."""
        rng = self.rng
        sigmas, slack = 10 ** rng.uniform(-2, 0, COUNT), rng.choice([0.0, 0.3])
        errors = sigmas * rng.standard_cauchy(COUNT) + rng.normal(0, 0.3)
        bound = replace(self.likelihood(), measured=self.measured + errors, sigmas=sigmas)
        bound = replace(bound, max_outliers=int(rng.integers(2)), slack=slack)
        bound = bound.around(np.zeros(self.dimension))

        pose = np.append(np.pad(self.position, (0, 3 - self.dimension)), self.heading)
        move = rng.normal(size=self.dimension)
        pose[: self.dimension] += slack * move / np.linalg.norm(move)
        added = np.bincount(bound.groups, bound.costs(pose).of_ranges - bound.best_costs.of_ranges)
        level = bound.excess(pose) - bound.max_outliers * max(added.max(), 0.0)
        return replace(bound, level=max(level, 0.0) + 1e-6)

    def problem(self, *kinds):
        workspace = Workspace(self.box, 1 - self.scale_error, 1 + self.scale_error)
        return Problem(workspace, tuple(getattr(self, kind)() for kind in kinds))

    def is_within(self, headings, scales):
        turns = self.heading + np.array([[-math.tau], [0], [math.tau]])
        return all(
            spans is None or ((spans[:, 0] <= value) & (value <= spans[:, 1])).any()
            for spans, value in ((headings, turns), (scales, self.scale))
        )


KINDS = ['intervals', 'ellipsoid', 'scaled', 'capped', 'capped_in_pairs', 'likelihood']


def scale_error_for(kind):
    return 0.05 if kind in ('scaled', 'capped', 'capped_in_pairs') else 0.0


@pytest.mark.parametrize('kind', [*KINDS, 'noisy_likelihood'])
@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([2, 3]), st.sampled_from([0.0, 0.3, 3.0]))
def test_the_true_state_is_kept_at_every_size_of_cell(kind, seed, dimension, lever):
    scene = Scene(seed, dimension, lever, scale_error_for(kind) * (seed % 2))
    problem = scene.problem(kind).around(np.zeros(dimension))
    compiled, normals = problem.compiled, evenly_spaced(dimension, 64)
    unbounded, no_witnesses = np.full(len(normals), np.inf), normals[:0]
    for enough in (2, 4, 8, 16, 32, 64, 128, 256):
        paving = _kernel.Paving(compiled, scene.box.lower, scene.box.upper)
        paving.refine(compiled, enough)
        offsets, _, _ = paving.tighten(compiled, normals, unbounded, no_witnesses, 0.0, 0)
        assert (normals @ scene.position <= offsets).all()
        assert scene.is_within(paving.headings(), paving.scales())


@pytest.mark.parametrize('kind', KINDS)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([2, 3]), st.sampled_from([0.0, 6e6, 5e8]))
def test_the_true_position_is_in_the_region_however_far_from_the_origin(kind, seed, dimension, far):
    scene = Scene(seed, dimension, 0.3 * (seed % 2), scale_error_for(kind), far)
    solution = solve(scene.problem(kind), Options())
    assert solution.region.contains(scene.position)
    assert any(part.contains(scene.position) for part in solution.region.parts)
    assert scene.is_within(solution.headings, solution.scales)


@pytest.mark.parametrize('kind', ['intervals', 'ellipsoid', 'scaled'])
@pytest.mark.parametrize('seed', range(5))
def test_the_true_state_is_still_feasible_around_a_distant_origin(kind, seed):
    """There, floats are coarser than the bounds are wide."""
    scene, origin = Scene(seed, 2, lever=0.0), np.array([3e9, 4e9])
    scene.anchors[0] = origin
    scene.measured[0] = math.dist(origin, scene.position)
    problem = scene.problem(kind)
    assert problem.around(origin).violation(scene.position[None] - origin) <= 0


def test_any_kinds_can_be_in_one_problem_and_even_twice():
    scene = Scene(0, 2, lever=0.3)
    problem = scene.problem('capped', 'ellipsoid', 'intervals', 'ellipsoid', 'scaled')
    region = solve(problem, Options()).region
    assert region.contains(scene.position) and region.radius < 1e-3


@pytest.mark.parametrize(
    ('kind', 'fields', 'complaint'),
    [
        ('cone', {}, 'no constraint is registered'),
        ('box', {'lower': [0], 'upper': [1, 2]}, 'upper'),
    ],
)
def test_the_kernel_names_what_is_wrong_with_a_constraint(kind, fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        _kernel.constraint(kind, **fields)
