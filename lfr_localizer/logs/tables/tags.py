"""Follow one tag through a log that may hold several."""

from collections.abc import Callable

from lfr_localizer.logs.account import some
from lfr_localizer.logs.tables.headings import candidates
from lfr_localizer.logs.tables.table import Row, Table
from lfr_localizer.settings.ids import matches
from lfr_localizer.settings.model import Input


def tag_filter(table: Table, source: Input) -> Callable[[Row], bool]:
    """Whether a row is of `input.tag_value`. Without that, a second tag is refused."""
    column = _column(table, source)
    if column is None:
        return lambda _: True
    label, wanted, tags = table.label(column), source.tag_value, set(table.cells(column)) - {''}
    table.use('tag', [column], f'only {wanted}' if wanted else None)
    if wanted:
        return lambda row: is_same_id(row.cells[column], wanted)

    def is_alone(row: Row) -> bool:
        if row.cells[column]:
            tags.add(row.cells[column])
        if len(tags) > 1:
            raise table.error(
                f'column {label!r} holds several tags ({some(sorted(tags))}); follow one with '
                f'-p input.tag_value:=ID (in play, --tag ID), or give --columns tag= if they '
                'are not tags'
            )
        return True

    return is_alone


def is_same_id(cell: str, typed: str) -> bool:
    """A whole number may be typed in hexadecimal, and pandas may have made a float of it."""
    whole = cell.removesuffix('.0')
    is_number = whole.isdecimal() and whole == str(int(whole))
    return cell == typed or (is_number and matches(int(whole), typed))


def _column(table: Table, source: Input) -> int | None:
    if 'tag' not in table.layout.columns and source.tag:
        for name in (source.tag, source.tag.rpartition('.')[2]):
            if not name.isdecimal() and (column := table.header.named(name)) is not None:
                return column
    if 'tag' in table.layout.columns:
        return table.column('tag')
    taken = {table.header.named(name) for name in table.layout.columns.values() if name}
    found = (at for each in candidates('tag', table.headings) for at in each if at not in taken)
    return next((at for at in found if not table.headings[at].unit), None)
