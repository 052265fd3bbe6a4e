import numpy as np
import pytest
import shapely
from base_case import Rig

from lfr_localizer.errors import InputError
from lfr_localizer.export.search import Search

SQUARE = np.array([(0.1, 0.1), (3.0, 0.1), (3.0, 3.0), (0.1, 3.0)])


def visit_all(search):
    stops = [np.zeros(2)]
    while (cell := search.nearest(stops[-1])) is not None:
        search.finish(cell)
        stops.append(search.middle(cell))
    return stops[1:]


@pytest.mark.parametrize('shift', [(0, 0), (500000, 5400000.2)])
def test_the_stops_see_all_of_a_ring_and_keep_out_of_its_middle(shift):
    outlines = [part.vertices + shift for part in Rig().round({'A': 5.0}).region.parts]
    search = Search(1.0)
    search.follow(outlines, moving=False)
    stops = shapely.MultiPoint(visit_all(search))
    assert len(outlines) > 1
    assert all(stops.buffer(0.501).covers(shapely.Polygon(outline)) for outline in outlines)
    assert stops.distance(shapely.Point(shift)) > 4


@pytest.mark.parametrize(('moving', 'again'), [(False, 0), (True, 9)])
def test_only_a_moving_target_is_sought_twice_in_one_place(moving, again):
    search, counts = Search(2.0), []
    for outline in (SQUARE, SQUARE + 0.01, SQUARE + 100, SQUARE):
        search.follow([outline], moving=moving)
        counts.append(len(visit_all(search)))
    assert (counts[0], counts[1], counts[3]) == (9, 0, again)


def test_a_region_of_too_many_cells_is_refused():
    with pytest.raises(InputError, match='cells wide'):
        Search(0.001).follow([SQUARE], moving=False)
