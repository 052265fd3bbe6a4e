"""Whose ranges a log holds: one tag to follow, or those that a robot carries."""

from collections.abc import Callable

from lfr_localizer.settings.ids import matches
from lfr_localizer.settings.model import Input, Settings
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.text import short_list


def tag_reader(table: Table, settings: Settings) -> Callable[[Row], str | None]:
    """Return a reader of a row's `Reading.tag`, which gives None unless it is `input.tag_value`.

    With neither that nor `tags`, a second tag is refused.
    """
    column, wanted = _column(table, settings.input), settings.input.tag_value
    if column is None:
        if len(settings.tags) > 1:
            raise table.error(
                f'no column says which of the tags ({short_list(settings.tags)}) measured a range; '
                f'name it with {table.layout.option} tag=NAME'
            )
        return lambda _: ''
    label, tags = table.label(column), set(table.cells(column)) - {''}
    table.use('tag', [column], f'only {wanted}' if wanted else None)

    def mounted(row: Row) -> str | None:
        cell = row.cells[column]
        if wanted and not is_same_id(cell, wanted):
            return None
        if cell in settings.tags:
            return cell
        listed = (name for name in settings.tags if is_same_id(cell, name))
        return next(listed, cell if settings.tags else '')

    def alone(row: Row) -> str:
        if row.cells[column]:
            tags.add(row.cells[column])
        if len(tags) > 1:
            raise table.error(
                f'column {label!r} holds several tags ({short_list(sorted(tags))}); follow one '
                'with '
                f'-p input.tag_value:=ID (in play, --tag ID), give --tags if one robot carries '
                'them, or --columns tag= if they are not tags'
            )
        return ''

    return mounted if wanted or settings.tags else alone


def is_same_id(cell: str, typed: str) -> bool:
    """Return whether a cell is this id, which may be typed in hexadecimal or saved as a float."""
    whole = cell.removesuffix('.0')
    is_number = whole.isdecimal() and whole == str(int(whole))
    return cell == typed or (is_number and matches(int(whole), typed))


def mapped_column(table: Table, role: str, path: str) -> int | None:
    """Return the column that a parameter names like a message's field, unless an option has one."""
    if role not in table.layout.columns and path:
        for name in (path, path.rpartition('.')[2]):
            if not name.isdecimal() and (column := table.header.named(name)) is not None:
                return column
    return None


def _column(table: Table, source: Input) -> int | None:
    if (column := mapped_column(table, 'tag', source.tag)) is not None:
        return column
    if 'tag' in table.layout.columns:
        return table.column('tag')
    taken = {table.header.named(name) for name in table.layout.columns.values() if name}
    found = (at for each in candidates('tag', table.headings) for at in each if at not in taken)
    return next((at for at in found if not table.headings[at].unit), None)
