"""What the user says about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

PER_ANCHOR = 'range.'
"""With an id after it, the role of the column that holds one anchor's ranges."""


@dataclass(frozen=True)
class Layout:
    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading or number of the column for a role. Empty says that the file has none."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By role. They override the headings."""
    no_range: tuple[float, ...] = ()
    option: str = '--columns'
    """The option that names this file's columns, for advice."""
    span: tuple[int, int] | None = None
    """The times of a file of the same run that has been read, in nanoseconds."""

    def unit_advice(self, role: str, heading: str) -> str:
        own = f'{self.option} {role}={heading}:UNIT'
        if role in ('time', 'range'):
            return f'give --{role}-unit, or for this kind of file alone {own}'
        return f'give {own}'
