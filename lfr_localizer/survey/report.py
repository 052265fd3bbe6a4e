"""What a survey found, and how to better it."""

from collections.abc import Iterator

import numpy as np

from lfr_localizer.core.arrays import lengths
from lfr_localizer.survey.layout import SCALE_DEVIATION
from lfr_localizer.survey.survey import Survey
from lfr_localizer.text import short_list


def describe(survey: Survey, *, is_level: bool) -> Iterator[str]:
    """Yield the report's lines. `is_level` says that no heights were given."""
    layout, network, errors = survey.layout, survey.network, survey.position_errors
    count = len(network.names)
    pairs = f'{network.is_linked.sum() // 2} of their {count * (count - 1) // 2} pairs'
    yield f'Placed {count} anchors from {pairs}.'
    if not network.is_exact.all():
        offset = f'{abs(layout.biases[0]):.2f} m {"long" if layout.biases[0] > 0 else "short"}'
        yield f'The links read {offset}, and are otherwise good to about {layout.deviation:.2g} m.'
    if not network.is_exact.any() and network.is_known.sum() < 2:
        trusted = f'trusted to about {100 * SCALE_DEVIATION:g} %'
        yield f'No taped or known distance checks their scale, so it is {trusted}.'
    if len(found := errors[~network.is_known]):
        worst = network.names[np.where(network.is_known, 0, errors).argmax()]
        most = f'{found.max():.2f} m ({worst!r})'
        yield f'position_error: median {np.median(found):.2f} m, at most {most}.'
    if is_level:
        yield 'No heights were given, so the anchors are taken as level, at z = 0.'
    if convention := survey.framed.convention:
        yield f'By convention, {convention}.'
        yield 'The ranges cannot tell a layout from its mirror image: if this is that, use --flip.'
    for title, side in (('Looks blocked', 1), ('Reads short', -1)):
        links = [link for link in survey.disagreeing if side * layout.residuals[link] > 0]
        if links:
            named = (f'{network.pair(link)} ({layout.residuals[link]:+.2f} m)' for link in links)
            yield f'{title}: {short_list(named)}.'
    yield from _advice(survey)


def _advice(survey: Survey) -> Iterator[str]:
    network, points = survey.network, survey.layout.points
    ends = np.append(network.first[survey.disagreeing], network.second[survey.disagreeing])
    counts = np.bincount(ends, minlength=1)
    if counts.max() > 1:
        name = network.names[counts.argmax()]
        yield f'It would help to move anchor {name!r}: {counts.max()} of its links disagree.'
    pair = survey.accuracy.best_to_tape()
    if survey.rivals:
        rival = survey.rivals[0].points
        changes = np.abs(lengths(points[:, None] - points) - lengths(rival[:, None] - rival))
        first, second = divmod(int(changes.argmax()), len(points))
        pair = first, second
    if pair:
        one, other = (network.names[index] for index in pair)
        yield f'The distance to measure that would help most is {one!r} to {other!r}, for --taped.'
