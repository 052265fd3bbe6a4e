import numpy as np
import pytest
from core.feasible_set import ROOM, ROOM_RANGES, holds, surrounded

from lfr_localizer import Intervals, Status, localize
from lfr_localizer.core.region import grown, no_region

pytestmark = pytest.mark.filterwarnings('error')
NOISE = Intervals(-0.1, 0.1)


def open_space(dimension):
    return np.full(dimension, -np.inf), np.full(dimension, np.inf)


@pytest.mark.parametrize('dimension', [2, 3])
def test_an_empty_region_cannot_be_read_as_everywhere(dimension):
    region = no_region(dimension, Status.NO_DATA)
    assert region.is_empty and region.parts == () and region.size == 0
    assert (region.normals @ np.zeros(dimension) > region.offsets + 1e9).all()
    assert (region.lower > region.upper).all()
    assert np.isnan([*region.center, region.radius]).all()


@pytest.mark.parametrize('dimension', [2, 3])
@pytest.mark.parametrize('count', [2, 8])
def test_a_grown_region_holds_wherever_the_target_can_have_gone(dimension, count):
    region = localize(*surrounded(0, count, dimension)[1:], NOISE)
    starts = np.concatenate([part.vertices for part in region.parts])
    steps = np.random.default_rng(0).normal(size=starts.shape)
    later = grown(region, 1.5, *open_space(dimension), Status.STALE)
    assert holds(later, starts + 1.5 * steps / np.linalg.norm(steps, axis=1, keepdims=True))
    assert later.status == 'STALE'
    assert len(later.parts) == len(region.parts)


def test_growth_stops_at_the_workspace():
    later = grown(localize(ROOM, ROOM_RANGES, NOISE), 100.0, ROOM[0], ROOM[2], Status.STALE)
    assert holds(later, ROOM)
    assert later.size == pytest.approx(80)


def test_an_empty_region_does_not_grow():
    later = grown(no_region(2, Status.INCONSISTENT), 1.0, *open_space(2), Status.STALE)
    assert later.is_empty
    assert later.status is Status.INCONSISTENT
