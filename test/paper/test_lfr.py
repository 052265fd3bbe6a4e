import numpy as np
import pytest

from lfr_localizer.paper.lfr import Lfr, stacked, stacked_on_one_header

SIMPLE = Lfr(
    feedback=np.array([[0, 1, 0], [0, 0, 0], [0, 0, -0.5]]),
    drive=np.array([0, 1, 1]),
    readout=np.array([[-1, 0, 0], [0, 0, -1]]),
    constant=np.array([1, 2]),
    copies=3,
)
"""The paper's simple example."""
SQUARE = Lfr(np.eye(2, k=1), np.array([0, 1]), np.array([[1, 0]]), np.zeros(1), copies=2)


@pytest.mark.parametrize('u', [-1.0, -0.3, 0.0, 0.8, 1.0])
def test_the_simple_example_evaluates_to_its_function(u):
    np.testing.assert_allclose(SIMPLE(u), [1 - u**2, 4 / (2 + u)], atol=1e-15)


@pytest.mark.parametrize('u', [-1.5, -1.0, 0.4, 1.0, 1.01])
def test_its_flattening_inequality_holds_exactly_on_its_domain(u):
    v = SIMPLE.signal(u)
    w = SIMPLE.feedback @ v + SIMPLE.drive
    least = np.linalg.eigvalsh(np.outer(w, w) - np.outer(v, v))[0]
    assert (least > -1e-12) == (abs(u) <= 1)


def test_composition_substitutes_the_argument():
    rng = np.random.default_rng(0)
    left, right, matrix = rng.normal(size=(1, 3)), rng.normal(size=(2, 1)), rng.normal(size=(3, 2))
    np.testing.assert_allclose(SIMPLE.composed(left, right)(matrix), SIMPLE(left @ matrix @ right))


def test_stacking_concatenates_the_values():
    np.testing.assert_allclose(stacked([SIMPLE, SQUARE])(0.5), [0.75, 1.6, 0.25])


def test_maps_with_one_header_stack_without_growing():
    both = stacked_on_one_header(SIMPLE, SIMPLE)
    assert both.copies == SIMPLE.copies
    np.testing.assert_allclose(both(0.5), [0.75, 1.6, 0.75, 1.6])
    with pytest.raises(ValueError, match='same C and d'):
        stacked_on_one_header(SIMPLE, SQUARE)
