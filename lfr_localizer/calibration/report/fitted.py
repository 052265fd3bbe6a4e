"""All that a fit is judged and described by."""

from collections.abc import Collection
from dataclasses import dataclass

from lfr_localizer.calibration.corrections.ranges import Corrections
from lfr_localizer.calibration.samples import Samples
from lfr_localizer.settings.model import Settings


@dataclass(frozen=True)
class Fitted:
    samples: Samples
    corrections: Corrections
    settings: Settings
    given: Collection[str]
    """The parameters that the user set."""

    @property
    def reference(self) -> str:
        return 'the fitted path' if self.samples.inferred else 'the truth'

    @property
    def limits(self) -> list[tuple[float, float]]:
        """Those of each channel's error; under the likelihood bound, its usual ones."""
        channels = zip(self.samples.names, self.samples.tags, strict=True)
        return [self.settings.error_limits(*channel) or (0.0, 0.0) for channel in channels]
