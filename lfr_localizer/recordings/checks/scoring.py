"""Which mistake, if any, explains the data: undo each, and see whether the misfit clearly falls."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Data = TypeVar('Data')

_SOMEWHAT = 1.25
"""The ratio of two misfits at which one is somewhat better than the other."""


@dataclass(frozen=True)
class Metric(Generic[Data]):
    """A measure of how badly data fit together, and the fall in it that shows a mistake."""

    misfit: Callable[[Data], float | None]
    """Returns 0 or more; or None, if the data lack what it needs."""
    tolerance: float = math.inf
    """The most that may be left once a mistake is undone."""
    factor: float = 1.0
    margin: float = 0.0
    """The misfit as given must be over `factor` times what is left, plus `margin`."""
    floor: float = 0.0
    """What noise alone leaves. A misfit that is not clearly above it needs no explaining."""

    def falls_clearly(self, before: float, after: float) -> bool:
        return before > self.factor * after + self.margin


@dataclass(frozen=True)
class Mistake(Generic[Data]):
    """Something that a user may have done, and how to tell."""

    advice: str
    """What to tell the user."""
    undone: Data
    """The data as they would be without it."""
    metrics: Sequence[Metric[Data]]
    """Those that it would raise, the most sensitive first."""


def best_explanation(
    data: Data,
    mistakes: Iterable[Mistake[Data]],
    *,
    preference: float = 1.0,
    is_sound: Callable[[Data], bool] = lambda _: True,
) -> Mistake[Data] | None:
    """Return the mistake whose undoing lowers the misfit most, or None if none explains the data.

    Args:
        data: As they were given.
        mistakes: The likelier first.
        preference: How many times better a later mistake must do, to displace an earlier one.
        is_sound: A last test of the data once a mistake is undone.
    """
    best, best_gain = None, 0.0
    for mistake, gain in explanations(data, mistakes):
        is_better = best is None or gain > preference * best_gain
        if is_better and is_sound(mistake.undone):
            best, best_gain = mistake, gain
    return best


def explains(data: Data, mistake: Mistake[Data]) -> bool:
    """Return whether this one mistake explains the data."""
    return best_explanation(data, [mistake]) is not None


def explanations(
    data: Data, mistakes: Iterable[Mistake[Data]]
) -> Iterator[tuple[Mistake[Data], float]]:
    """Yield each mistake that explains the data, and the factor by which its misfits fall.

    One of its metrics must fall clearly, to within its tolerance. Of any others, the first must
    fall somewhat, and none may rise by more than somewhat.
    """
    as_given: dict[object, float | None] = {}  # by function, since they are costly
    for mistake in mistakes:
        applicable = []
        for metric in mistake.metrics:
            if metric.misfit not in as_given:
                as_given[metric.misfit] = metric.misfit(data)
            if (before := as_given[metric.misfit]) is not None:
                applicable.append((metric, before))
        if (gain := _gain(mistake.undone, applicable)) is not None:
            yield mistake, gain


def _gain(undone: Data, misfits: list[tuple[Metric[Data], float]]) -> float | None:
    """Return the product of each misfit's fall, or None as soon as the mistake is ruled out."""
    if not any(metric.falls_clearly(before, metric.floor) for metric, before in misfits):
        return None
    gain, is_shown = 1.0, False
    for rank, (metric, before) in enumerate(misfits):
        after = metric.misfit(undone) or 0.0
        fall = (before + 1e-12) / (after + 1e-12)
        if metric.falls_clearly(before, after) and after <= metric.tolerance:
            is_shown = True
        elif fall < (_SOMEWHAT if rank == 0 else 1 / _SOMEWHAT):
            return None
        gain *= fall
    return gain if is_shown else None
