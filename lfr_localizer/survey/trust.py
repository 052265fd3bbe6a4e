"""Why the links do not pin a layout down, if they do not."""

from collections.abc import Iterator

import numpy as np

from lfr_localizer.notices import Trouble
from lfr_localizer.survey.fit import DISTRUST, spare_links
from lfr_localizer.survey.survey import GROSS, Survey

_LOOSE, _THIN = 0.5, 0.01
"""Shares of the site's size: the error of an anchor on a hinge, and the width of a line."""
_MOST_DEVIATION, _MOST_DEVIATION_SHARE = 0.4, 0.02
"""In metres, and as a share of the usual link."""
_MOST_GROSS = 0.125
"""The share of the spare links that may be far off. One always may."""


def reasons_to_distrust(survey: Survey) -> Iterator[Trouble]:
    """Yield each reason why the anchors may be farther off than their errors say."""
    if cause := _misfit(survey):
        remedy = 'check the ids, heights and known places, and clear the lines of sight'
        yield Trouble(DISTRUST, f'the links fit no layout, as {cause}; {remedy}')
    if cause := _freedom(survey):
        yield Trouble(DISTRUST, cause)
    elif not spare_links(survey.layout) and not survey.network.is_exact.all():
        cause = 'no link is checked by another, so a blocked one would go unseen; add an anchor'
        yield Trouble(DISTRUST, cause)


def _freedom(survey: Survey) -> str:
    """Return how the anchors could move and still fit the links; or nothing."""
    layout, network, size = survey.layout, survey.network, survey.accuracy.size
    errors, centred = survey.accuracy.from_noise(), layout.points - layout.points.mean(axis=0)
    _, across = np.linalg.svd(centred, full_matrices=False)[2]
    aside = np.abs(centred @ across).max()
    is_loose = errors > _LOOSE * size
    usual = 0.0 if is_loose.any() else float(np.median(errors))
    if aside < max(usual, 2 * layout.deviations.max(), _THIN * size):
        return f'the anchors are nearly in a line, within {aside:.2g} m of it; move one well aside'
    if is_loose.any():
        farthest = network.listed(is_loose & (errors > 0.8 * errors.max()))
        return f'a part can hinge, moving {farthest}; give each anchor three links or more'
    by_rival = (rival.distances_from(layout) for rival in survey.rivals)
    moves = max(by_rival, key=np.max, default=np.zeros(len(errors)))
    if moves.max() > 2 * usual:
        return (
            f'a part can flip, moving {network.listed(moves > moves.max() / 2)} by up to '
            f'{moves.max():.2g} m; link it to an anchor that is off the line of its others'
        )
    return ''


def _misfit(survey: Survey) -> str:
    """Return what shows that the links fit no layout; or nothing."""
    layout, network, wrong = survey.layout, survey.network, survey.disagreeing
    errors = layout.residuals[wrong]
    if (impossible := network.is_exact[wrong] | (errors < -GROSS)).any():
        at = impossible.argmax()
        return f'{network.pair(wrong[at])} is off by {errors[at]:.2g} m, which no blocking explains'
    if layout.deviation > max(_MOST_DEVIATION, _MOST_DEVIATION_SHARE * np.median(network.ranges)):
        return f'they are usually off by {layout.deviation:.2g} m'
    if (gross := np.count_nonzero(errors > GROSS)) > max(_MOST_GROSS * spare_links(layout), 1):
        return f'{gross} are far too long and only {spare_links(layout)} are spare'
    return ''
