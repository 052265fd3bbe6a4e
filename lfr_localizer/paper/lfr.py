"""Linear-fractional representations: the paper's background section and its first appendix."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from lfr_localizer.core.arrays import Array


def repeated(count: int, block: Array) -> Array:
    """I_count (x) block: copies of a matrix along a diagonal."""
    return np.asarray(np.kron(np.eye(count), block), dtype=float)


@dataclass(frozen=True)
class Lfr:
    """The map U -> B (I_p (x) U) inv(I - C (I_p (x) U)) d + a."""

    feedback: Array
    """C"""
    drive: Array
    """d"""
    readout: Array
    """B"""
    constant: Array
    """a"""
    copies: int
    """p"""

    def signal(self, uncertainty: Array) -> Array:
        """The v with v = (I_p (x) U) w and w = C v + d, which re-parameterises the image."""
        block = repeated(self.copies, np.atleast_2d(uncertainty))
        loop = np.eye(len(self.drive)) - self.feedback @ block
        return np.asarray(block @ np.linalg.solve(loop, self.drive))

    def __call__(self, uncertainty: Array) -> Array:
        return np.asarray(self.readout @ self.signal(uncertainty) + self.constant)

    def composed(self, left: Array, right: Array) -> 'Lfr':
        """The LFR of U -> self(G U H), with G = `left` and H = `right`."""
        lefts, rights = repeated(self.copies, left), repeated(self.copies, right)
        return Lfr(
            rights @ self.feedback @ lefts,
            rights @ self.drive,
            self.readout @ lefts,
            self.constant,
            self.copies,
        )


def stacked(maps: list[Lfr]) -> Lfr:
    """The LFR whose value is the values of `maps`, one after another."""
    return Lfr(
        block_diag(*(each.feedback for each in maps)),
        np.concatenate([each.drive for each in maps]),
        block_diag(*(each.readout for each in maps)),
        np.concatenate([each.constant for each in maps]),
        sum(each.copies for each in maps),
    )


def stacked_on_one_header(first: Lfr, second: Lfr) -> Lfr:
    """The smaller stack of two LFRs that have the same C and d."""
    if not (
        np.array_equal(first.feedback, second.feedback)
        and np.array_equal(first.drive, second.drive)
    ):
        raise ValueError('the two LFRs must have the same C and d')
    return Lfr(
        first.feedback,
        first.drive,
        np.vstack([first.readout, second.readout]),
        np.concatenate([first.constant, second.constant]),
        first.copies,
    )
