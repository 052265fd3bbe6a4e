"""Match the columns of a log with a column for each anchor to those anchors."""

import re
from collections.abc import Collection
from itertools import chain

from lfr_localizer.tables.headings import ColumnHeading, candidates, undecorated
from lfr_localizer.tables.layout import PER_ANCHOR
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.vocabulary import ROLES, TIME_PARTS

_AROUND_ID = (
    re.compile(r'(?:range|distance|dist|anchor|d|r)[_ .-]?(.+)', re.IGNORECASE),
    re.compile(
        r'(?:ranges|distances|dis_arr|dis|data|beacon|uwb|tof|to|from|an|a)[_ .-]?(.+)', re.I
    ),
    re.compile(r'(.+?)[_ ./-]*(?:range|distance|dist)', re.IGNORECASE),
    re.compile(r'[\s_:/-]*[(\[](.+)[)\]]'),
    re.compile(r'[\s_:/-]+(.+)'),
)


def named_columns(table: Table) -> dict[str, int]:
    """Return the column that the user assigns to each anchor."""
    roles = [role for role in table.layout.columns if role.startswith(PER_ANCHOR)]
    columns = {role.removeprefix(PER_ANCHOR): table.column(role) for role in roles}
    return {name: at for name, at in columns.items() if at is not None}


def anchor_columns(table: Table, anchors: Collection[str]) -> dict[str, int]:
    """Return the column of each anchor; or none, if the log is not of this kind."""
    if named := named_columns(table):
        return named
    if 'range' in table.layout.columns:
        return {}
    chosen = {table.header.named(name) for name in table.layout.columns.values() if name}
    free = [
        at
        for at, heading in enumerate(table.headings)
        if at not in chosen and heading.stem and not (heading.is_unnamed or table.is_used(at))
    ]
    matches = {at: match for at in free if (match := anchor_named(table.headings[at], anchors))}
    plain = next(candidates('range', table.headings), [])
    if len(plain) == 1 and plain[0] not in matches:
        return {}
    not_ranges = (
        *ROLES['time'],
        *ROLES['tag'],
        *ROLES['frame_number'],
        *chain(*TIME_PARTS.values()),
    )
    if not anchors and any(candidates('latitude', table.headings)):
        return {}
    if not anchors:
        return {
            table.headings[at].stem: at for at in free if table.headings[at].name not in not_ranges
        }

    times = [] if 'time' in table.layout.columns else next(candidates('time', table.headings), [])
    best: dict[str, tuple[int, int]] = {}
    for at, (rank, name) in sorted(matches.items(), key=lambda match: match[1]):
        if at in times or (rank > 2 and table.headings[at].name in not_ranges):
            continue
        if best.setdefault(name, (rank, at))[1] != at and max(best[name][0], 2) >= rank:
            raise table.error(
                f'more than one column is for anchor {name!r}; choose one for each anchor, as in '
                f'{table.advice(PER_ANCHOR + name, best[name][1])}'
            )
    columns = {name: at for name, (_, at) in sorted(best.items(), key=lambda each: each[1][1])}
    for name, at in columns.items():
        if table.headings[at].stem.casefold() != name.casefold() and _ends_in_id(table, at, name):
            table.headings[at] = table.headings[at]._replace(unit=None)
    _check_strays(table, columns, [at for at in free if at not in matches], anchors)
    return columns


def _ends_in_id(table: Table, column: int, name: str) -> bool:
    """Return whether what looks like a unit, as in `range_S` or `range[0]`, is the anchor."""
    heading = table.headings[column]
    without_unit = spelled_ids(heading._replace(text=heading.stem))
    return name.casefold() not in map(str.casefold, without_unit)


def _check_strays(
    table: Table, columns: dict[str, int], others: list[int], anchors: Collection[str]
) -> None:
    """Name the columns that are headed like those of anchors, but match none."""
    strays: dict[int, str] = {}
    for name, at in columns.items():
        before, _, after = table.headings[at].text.casefold().rpartition(name.casefold())
        like_id = r'\d+' if name.isdecimal() else rf'\w{{1,{len(name) + 1}}}'
        pattern = re.compile(f'{re.escape(before)}({like_id}){re.escape(after)}', re.IGNORECASE)
        for other in others:
            heading = table.headings[other]
            is_role = any(heading.name in names for names in ROLES.values())
            if (found := pattern.fullmatch(heading.text)) and not is_role:
                strays.setdefault(other, found[1])
    if not strays:
        return
    labels = ', '.join(map(table.label, strays))
    problem = f'unknown anchor {", ".join(map(repr, strays.values()))} in column {labels}'
    headed = {**columns, **{name: at for at, name in strays.items()}}
    if all(map(str.isdecimal, [*headed, *anchors])) and len(headed) == len(anchors):
        pairs = list(zip(sorted(anchors, key=int), sorted(headed, key=int), strict=True))
        if len({int(name) - int(other) for name, other in pairs}) == 1:
            fix = [f'{PER_ANCHOR}{name}={table.label(headed[other])}' for name, other in pairs]
            raise table.error(
                f'{problem}: the columns count from {pairs[0][1]} and the anchors from '
                f'{pairs[0][0]}; to pair them in order, give {table.layout.advice(*fix)}'
            )
    table.report.warn(
        f'{problem}; give its position, or pair columns with anchors by --columns '
        f'{PER_ANCHOR}ID=NAME',
        can_explain_contradictions=True,
    )


def spelled_ids(heading: ColumnHeading) -> list[str]:
    """Return the ids that a heading like `Range to A (m)` could mean, the most literal first."""
    spellings = [undecorated(heading.text), heading.stem]
    for spelling in spellings:  # grows as words are peeled off
        peeled = (found[1] for pattern in _AROUND_ID if (found := pattern.fullmatch(spelling)))
        spellings += [each for each in peeled if each not in spellings and len(spellings) < 64]
    return [heading.text, *spellings]


def anchor_named(heading: ColumnHeading, anchors: Collection[str]) -> tuple[int, str] | None:
    """Return how loosely a heading names one of the anchors, and which."""
    by_folded = {name.casefold(): name for name in anchors}
    for rank, spelling in enumerate(spelled_ids(heading)):
        if name := spelling if spelling in anchors else by_folded.get(spelling.casefold()):
            return rank, name
    return None
