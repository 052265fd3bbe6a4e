"""Which mistake, if any, explains a scene far better than none."""

import functools
import math

import numpy as np

from lfr_localizer.recordings.checks.frames.mistakes import Mistake, mistakes
from lfr_localizer.recordings.checks.frames.scene import Scene
from lfr_localizer.recordings.checks.frames.witnesses import Witness, by_rounds, by_steps

_FAR_BETTER, _BETTER = 1.7, 1.25
"""Ratios of typical errors."""
_NEGLIGIBLE = 0.03
_PLAUSIBLE_METRES, _PLAUSIBLE_SHARE = 0.4, 0.03
"""The errors must end up within the one, or that share of a range, or a few times the jitter."""


def find_mistake(scene: Scene) -> Mistake | None:
    """One witness must find it far better, and none worse. Of two that are alike, the likelier."""
    as_given = functools.cache(lambda witness: witness(scene))
    found, best = None, 0.0
    for mistake in mistakes(scene):
        errors = {witness: as_given(witness) for witness in mistake.witnesses}
        before = {w: error + _NEGLIGIBLE for w, error in errors.items() if error is not None}
        if (gain := _gain(mistake.undone, before)) > _FAR_BETTER * best:
            found, best = mistake, gain
    return found


def _gain(undone: Scene, before: dict[Witness, float]) -> float:
    """The product of the witnesses' ratios, or 0. They are costly, so it stops when it can."""
    least = {w: _NEGLIGIBLE + undone.jitter / 2 * (w is not by_steps) for w in before}
    if all(before[witness] < _FAR_BETTER * least[witness] for witness in before):
        return 0.0
    share = _PLAUSIBLE_SHARE * float(np.median(undone.ranges))
    plausible, is_clear = max(_PLAUSIBLE_METRES, share, 3 * undone.jitter), False
    ratios: list[float] = []
    for witness, error in before.items():
        after = (witness(undone) or 0.0) + _NEGLIGIBLE
        if error / after < (1 / _BETTER if ratios else _BETTER):
            return 0.0
        ratios.append(error / after)
        is_clear |= ratios[-1] > _FAR_BETTER and after < plausible
    return math.prod(ratios) if is_clear and (by_rounds(undone) or 0.0) < plausible else 0.0
