"""Pick the target's own track, in one frame, out of a record of the truth."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator

from lfr_localizer.errors import InputError
from lfr_localizer.notices import Trouble
from lfr_localizer.recordings.csv.tags import is_same_id
from lfr_localizer.recordings.truth import Sighting
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.report import FileReport
from lfr_localizer.tables.times.pace import alternates
from lfr_localizer.text import short_list

_SAMPLE = 1000
_MOST_NAMES = 1000
_LEAST_APART = 0.1
"""Metres between two bodies. Less could be jitter."""


class OneBody:
    """The samples of `body`; by default that of `input.tag_value`, or the only one."""

    def __init__(
        self, sightings: Iterable[Sighting], report: FileReport, settings: Settings, body: str
    ) -> None:
        self._report, self._rest = report, iter(sightings)
        self._sample = list(itertools.islice(self._rest, _SAMPLE))
        tag = settings.input.tag_value
        has_tag = any(is_same_id(each.body, tag) for each in self._sample)
        self._body = body or (tag if has_tag else '')
        self._home = settings.frame_id.lstrip('/')
        frames = [each.frame.lstrip('/') for each in self._sample if self._is_target(each)]
        self.frame = self._home if self._home in frames else next(filter(None, frames), '')
        """Empty if it is not stated."""

    def __iter__(self) -> Iterator[tuple[int, tuple[float, ...]]]:
        source = self._report.source
        spans: dict[str, tuple[int, int]] = {}
        strangers: Counter[str] = Counter()
        kept: list[Sighting] = []
        for each in itertools.chain(self._sample, self._rest):
            if each.body in spans or len(spans) < _MOST_NAMES:
                first, last = spans.get(each.body, (each.time, each.time))
                spans[each.body] = min(first, each.time), max(last, each.time)
            if not self._is_target(each):
                continue
            frame = each.frame.lstrip('/')
            self.frame = self.frame or frame
            if frame not in ('', self.frame):
                strangers[frame if len(strangers) < _MOST_NAMES else '...'] += 1
                continue
            if len(kept) < _SAMPLE and math.isfinite(sum(each.position[:2])):
                kept.append(each)
            yield each.time, (*each.position, each.yaw)

        self._check_bodies(spans, found=bool(kept))
        if strangers and self.frame != self._home:
            raise InputError(
                f'{source} is in several frames ({short_list([self.frame, *strangers])}); set '
                'frame_id '
                "to the anchors' one"
            )
        if strangers:
            self._report.warn(
                f'set aside {strangers.total()} positions in another frame '
                f'({short_list(strangers)}), since frame_id is {self._home!r}'
            )
        kept.sort(key=lambda each: each.time)
        if alternates([each.position[:2] for each in kept], _LEAST_APART):
            raise InputError(
                f'{source} jumps back and forth as if it were of several bodies; keep one, or name '
                'what tells them apart with --truth-columns tag=NAME and choose with --truth-body'
            )

    def _is_target(self, sighting: Sighting) -> bool:
        return not self._body or is_same_id(sighting.body, self._body)

    def _check_bodies(self, spans: dict[str, tuple[int, int]], *, found: bool) -> None:
        source, names = self._report.source, short_list(sorted(filter(None, spans)))
        if self._body:
            if not found:
                holds = f'it holds {names}' if names else 'give --truth-columns tag=NAME'
                raise InputError(f'{source} has no position of body {self._body!r}; {holds}')
            self._report.used.append(f'only body {self._body}')
            return
        lasting = sorted(span for name, span in spans.items() if name and span[0] < span[1])
        problem = f'{source} holds several bodies ({names}); choose one with --truth-body'
        if any(later[0] < earlier[1] for earlier, later in itertools.pairwise(lasting)):
            raise InputError(f'{problem}, or give --truth-columns tag= if they are one')
        if len(lasting) > 1:
            self._report.troubles.append(Trouble('', f'{problem}, unless they are one'))
