"""What a run did not show, and how to record a better one."""

from collections.abc import Iterator

import numpy as np

from lfr_localizer.calibration.corrections.site import Site
from lfr_localizer.calibration.corrections.terms import DELAY, SCALE, USUAL_DELAY
from lfr_localizer.calibration.reference.path.fit import has_free_frame
from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.text import short_list

_SHORT_SECONDS = 60
_VAGUE_SCALE = 0.01


def gaps(fitted: Fitted) -> Iterator[str]:
    """Yield a sentence for each thing that the run left undetermined."""
    samples, site = fitted.samples, Site(fitted.samples)
    deviations = np.sqrt(fitted.corrections.covariance.diagonal())
    if site.is_one_spot:
        yield (
            f'The tag stayed within {site.reach + 0.005:.2f} m of one spot, which shows neither '
            'the scale nor the errors elsewhere, so the bounds are wider: drive across the site.'
        )
    elif site.breadth < site.grain / 2:
        yield 'The path kept to one line, and errors may differ off it: cross the site both ways.'
    elif deviations[SCALE] > _VAGUE_SCALE:
        yield (
            f'The run shows the scale only to {deviations[SCALE]:.1%}, and the bounds are wider '
            'for that: pass close to the anchors, and far from them.'
        )
    if round(np.ptp(samples.seconds)) < _SHORT_SECONDS:
        yield 'So short a recording may have missed a blocked anchor: record for a minute or two.'
    if unheard := sorted(fitted.settings.anchors.keys() - samples.anchors):
        yield (
            f'The run never heard anchor {short_list(map(repr, unheard))}. Such anchors take the '
            'common offset, and count for less: pass near them to fit their own.'
        )
    if 'input.delay' not in fitted.given and not fitted.settings.input.delay:
        if samples.inferred and not samples.odometry:
            yield 'Ranges alone cannot show a delay: if the driver stamps late, give input.delay.'
        elif deviations[DELAY] > 0.9 * USUAL_DELAY:
            yield 'The motion was too slow to show a delay: go at full speed, or give input.delay.'
    if samples.inferred and not any(map(fitted.settings.position_error, samples.names)):
        yield (
            "With no truth, a wrongly placed anchor can hide in the offsets: check the anchors' "
            'positions, and state their error as anchor_position_error.'
        )
    if samples.inferred and has_free_frame(samples, fitted.settings):
        yield (
            "Regions are in the frame that best fits the anchors' stated positions. To tie them to "
            'a map, give two anchors a position_error of 0, or give --truth.'
        )
    if samples.inferred and 'max_speed' not in fitted.given:
        yield 'The fitted path hides short bursts of speed: give max_speed if you know it.'
