import numpy as np
import pytest

from lfr_localizer import Ellipsoid, Intervals


@pytest.mark.parametrize(
    ('low', 'high', 'message'),
    [
        (0.2, 0.1, 'low must not exceed high'),
        (np.nan, 0.1, 'low must be finite'),
        (0.0, np.inf, 'high must be finite'),
        ([0, 0], [1, 1, 1], 'low has 2 values but high has 3'),
        (np.zeros((2, 2)), 1.0, 'must be scalars'),
    ],
)
def test_malformed_intervals_are_refused(low, high, message):
    with pytest.raises(ValueError, match=message):
        Intervals(low, high)


@pytest.mark.parametrize(
    ('shape', 'message'),
    [
        ([1.0, 2.0], 'square'),
        (np.ones((2, 3)), 'square'),
        ([[1.0, 0.5], [0.0, 1.0]], 'symmetric'),
        ([[1.0, 2.0], [2.0, 1.0]], 'positive definite'),
        (np.ones((2, 2)), 'positive definite'),
        ([[np.nan]], 'finite'),
    ],
)
def test_a_malformed_ellipsoid_is_refused(shape, message):
    with pytest.raises(ValueError, match=f'^shape .*{message}'):
        Ellipsoid(shape)


def test_a_bound_prints_as_it_is_typed():
    assert repr(Intervals(-0.1, [0.2, 0.3])) == 'Intervals(-0.1, [0.2, 0.3])'
    assert repr(Ellipsoid([[0.04]])) == 'Ellipsoid([[0.04]])'
