"""The rows of a log that hold no usable range."""

import math

from lfr_localizer.recordings.codes import FailureCodes
from lfr_localizer.recordings.csv.channels import RangeColumn
from lfr_localizer.recordings.csv.tags import mapped_column
from lfr_localizer.settings.model import Input
from lfr_localizer.tables import values
from lfr_localizer.tables.flags import flag_reader
from lfr_localizer.tables.headings import candidates
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.times.clock import lacks_time


def skip_invalid(table: Table, source: Input) -> None:
    """By the column that the user names. Beside fixes, one headed `valid` needs no naming."""
    column = mapped_column(table, 'valid', source.valid)
    is_search = any(candidates('latitude', table.headings))
    if column is None and ('valid' in table.layout.columns or is_search):
        column = table.column('valid')
    if column is not None and (source.valid or any(table.cells(column))):
        is_valid = flag_reader(table, column, source.valid_value)
        table.skip(lambda row: not is_valid(row), 'invalid rows')


def skip_failed(table: Table, channels: list[RangeColumn]) -> None:
    """A logger may leave out the time or the id of a range that failed."""
    is_untimed, codes = lacks_time(table), FailureCodes(table.layout.no_range)
    ids = [channel.ids for channel in channels if channel.ids is not None]

    def has_failed(row: Row) -> bool:
        is_unnamed = len(ids) == 1 and values.is_missing(row.cells[ids[0]])
        numbers = (channel.value_of(row) for channel in channels)
        return (is_unnamed or is_untimed(row)) and not any(
            0 < number < math.inf and not codes.skips(number) for number in numbers
        )

    table.skip(has_failed, 'failed rows')
