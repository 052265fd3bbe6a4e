"""What the user says about a file."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

PER_ANCHOR = 'range.'
"""With an id after it, the role of the column that holds one anchor's ranges."""


class Sound(NamedTuple):
    """What turns a travel time into a distance. None is not stated."""

    speed: float | None = None
    ways: int | None = None
    turnaround: float | None = None


@dataclass(frozen=True)
class FileLayout:
    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading or number of the column for a role. Empty says that the file has none."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By role. They override the headings, and so does `zone`, but not `any_zone`."""
    no_range: tuple[float, ...] = ()
    option: str = '--columns'
    """The option that names this file's columns, for advice."""
    span: tuple[int, int] | None = None
    """The times of a file of the same run that has been read, in nanoseconds."""
    sound: Sound = field(default_factory=Sound)

    def advice(self, *pairs: str) -> str:
        """Return the option with these ROLE=NAME, as a shell must be given it."""
        return f'{self.option} {shlex.quote(",".join(pairs))}'

    def unit_advice(self, role: str, heading: str) -> str:
        own = self.advice(f'{role}={heading}:UNIT')
        if role in ('time', 'range'):
            return f'give --{role}-unit, or for this kind of file alone {own}'
        return f'give {own}'
