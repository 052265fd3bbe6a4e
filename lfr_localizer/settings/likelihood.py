"""The parameters of the likelihood bound, which `calibrate` fits."""

from dataclasses import dataclass

from lfr_localizer.core.constraints.likelihood import DEFAULT_MAX_MISFIT, LEAST_SIGMA, MOST_LEVEL
from lfr_localizer.settings.about import parameter

USUAL_SIGMAS = 3.0
"""This bound limits no error alone. Where limits are wanted, they are so many sigmas from 0."""


@dataclass(frozen=True)
class LikelihoodSettings:
    level: float | None = parameter(
        None,
        "The most by which the true pose's cost exceeds the best fit's. Setting it selects this "
        'bound in place of `noise`.',
        low=0,
        high=MOST_LEVEL,
    )
    sigma: float | None = parameter(
        None, "The usual size of a corrected range's own error.", 'm', low=LEAST_SIGMA
    )
    common_sigma: float = parameter(
        0.0, 'The usual size of an error that all the ranges share.', 'm', low=0
    )
    new_anchor_sigma: float | None = parameter(
        None,
        'Replaces `likelihood.sigma` for an anchor that has no `range_offset` of its own.',
        'm',
        low=LEAST_SIGMA,
    )
    max_short_misfit: float = parameter(
        DEFAULT_MAX_MISFIT,
        'An anchor is suspected if its short ranges cost more than this for each range it has.',
        low=0,
    )
    max_long_misfit: float = parameter(
        DEFAULT_MAX_MISFIT,
        'An anchor is suspected if its long ranges cost more than this for each range it has.',
        low=0,
    )

    @property
    def is_set(self) -> bool:
        return self.level is not None
