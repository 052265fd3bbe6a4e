"""Lines for the user."""

import sys
from collections.abc import Iterable, Iterator

from tqdm import tqdm

from lfr_localizer.decoding.readings import Reading
from lfr_localizer.notices import Trouble
from lfr_localizer.recordings.log import Event
from lfr_localizer.text import printable


def say(*lines: str) -> None:
    print(*map(printable, lines), sep='\n')


def warn(trouble: Trouble | str) -> None:
    """Print one line to standard error, above any progress bar."""
    tqdm.write(f'warning: {printable(str(trouble))}', file=sys.stderr)


def with_progress(events: Iterable[Event], ranges: int, title: str) -> Iterator[Event]:
    """Show a bar, on a terminal only."""
    with tqdm(desc=title, total=ranges, unit=' ranges', disable=None, leave=False) as bar:
        for event in events:
            yield event
            bar.update(isinstance(event[1], Reading))
