"""Whether a row has a fix at all, and how good. Without one, receivers repeat their last."""

import math
import re
from collections.abc import Callable

from lfr_localizer.tables import values
from lfr_localizer.tables.flags import as_number, truth_of
from lfr_localizer.tables.headings import ColumnHeading, candidates
from lfr_localizer.tables.rows import Row
from lfr_localizer.tables.table import Table
from lfr_localizer.tables.units import LENGTH_UNITS

_ACCURACIES = 2.5
"""A phone's accuracy holds 68 % of its fixes. For normal errors, so many of them hold 99.9 %."""
_LEAST_SATELLITES, _MOST_VERDICTS = 3, 256
_MEASURED = re.compile(
    r'(fix)?([23]d|d?gps|d?gnss|[ps]ps|sbas|waas|rtk|float|fixed|single|autonomous|differential'
    r'|active|locked|fix)+|[dfpr]'
)
_NOT_MEASURED = re.compile(
    r'no(fix|gps|lock)|searching|stale|estimated|deadreckoning|dr|manual|simulat(ed|or)|unknown|[ems]'
)
_MEASURED_QUALITIES = (1, 2, 3, 4, 5, 9)
"""Of NMEA's GGA. Those between are dead reckoning, manual input and simulation."""
_VERDICTS = {'fix', 'lock', 'valid', 'invalid', 'status', 'quality', 'qual', 'stale', 'ok'}
_RECEIVERS = {'gps', 'gnss', 'fix', 'position', 'pos', 'location', 'nav', 'nmea', 'gga', 'rmc'}
_NOT_HORIZONTAL = re.compile(r'v|vert(ical)?|alt(itude)?|speed|bearing|heading|course|range|time')

Test = Callable[[Row], bool]


def fix_judge(table: Table) -> Test:
    """Return a test of whether a row has a fix. It counts the rows that some column denies one."""
    tests = {at: ('fix', _flag(table, at)) for at in _flag_columns(table)}
    if (at := table.column('satellites')) is not None:
        count = table.reader(at, as_number)
        if any((count(row) or 0) >= _LEAST_SATELLITES for row in table.sample):  # or none is told
            tests[at] = 'satellites', lambda row: count(row) not in range(_LEAST_SATELLITES)
    if (at := table.column('accuracy')) is not None:  # iOS gives -1
        accuracy = table.reader(at, as_number)
        tests[at] = 'accuracy', lambda row: (accuracy(row) or 0) >= 0
    for at, (role, _) in tests.items():
        if role != 'accuracy':
            table.use(role, [at])
    watch, last_line = _watcher(table), 0

    def judge(row: Row) -> bool:
        nonlocal last_line
        watch(row)
        against = next((at for at, (_, test) in tests.items() if not test(row)), None)
        if against is not None and row.line > last_line:
            last_line, role = row.line, tests[against][0]
            table.report.skipped['positions with no fix'] += 1
            table.report.why_no_fix = (
                f'; column {table.label(against)!r} says that there is no fix, and '
                f'{table.layout.advice(f"{role}=")} overrules it'
            )
        return against is None

    return judge


def accuracy_reader(table: Table) -> Callable[[Row], float]:
    """Return a reader of the metres by which the receiver says a fix may be off; 0 if unsaid."""
    column = table.column('accuracy') if table.frame else None
    if column is None:
        for at in table.unused() if table.frame and 'accuracy' not in table.layout.columns else ():
            words = table.headings[at].words
            if 'accuracy' in words and not any(map(_NOT_HORIZONTAL.fullmatch, words)):
                raise table.error(_question(table, at, 'accuracy', 'how far off a fix may be'))
        return lambda _: 0.0
    stated = table.stated_unit('accuracy', column)
    unit = table.length_unit('accuracy', column) if stated else 'm'
    table.use('accuracy', [column], f'{unit}, times {_ACCURACIES:g}')
    number, scale = table.number_reader(column, unit), _ACCURACIES * LENGTH_UNITS[unit]
    return lambda row: 0.0 if math.isnan(value := number(row)) else scale * max(value, 0.0)


def _flag_columns(table: Table) -> list[int]:
    """Return the columns that say whether there is a fix. NMEA's A and V need no heading."""
    if 'fix' in table.layout.columns:
        return [] if (named := table.column('fix')) is None else [named]
    usual = {at for r in ('fix', 'valid') for each in candidates(r, table.headings) for at in each}
    if 'valid' in table.layout.columns:
        usual -= {at for each in candidates('valid', table.headings) for at in each}
    found = []
    for at in table.unused():
        cells = set(table.cells(at)) - {''}
        is_named = _is_verdict(table.headings[at]) or table.headings[at].name == 'mode'
        is_nmea = cells in ({'A', 'V'}, {'V'}) or (
            is_named and cells <= {*'ADENV'} and cells & {*'AD'}
        )
        if is_nmea or (at in usual and not _is_count(table, at)):
            found.append(at)
    return found


def _is_count(table: Table, column: int) -> bool:
    """Return whether a column headed `fix` only numbers the fixes, as a survey's log does."""
    numbers = {as_number(cell) or 0 for cell in table.cells(column)}
    return table.headings[column].name == 'fix' and (
        max(numbers) > 9 or len(numbers) == len(table.sample) > 3
    )


def _flag(table: Table, column: int) -> Test:
    """Return a test of whether this column gives a row a fix.

    Numbers are ROS's status, from 0; a type of fix, from 2; or else NMEA's quality, from 1.
    """
    heading, numbers = table.headings[column], set(map(as_number, table.cells(column)))
    is_ros = heading.name.endswith('statusstatus') or (-1 in numbers and 'status' in heading.name)
    is_graded = 'status' in heading.name and any((number or 0) > 2 for number in numbers)
    is_type = bool({'type', 'mode'} & set(heading.words)) or 3 in numbers or is_graded
    least = None
    if is_ros:
        least = 0
    elif is_type and 'qual' not in heading.name:
        least = 2

    is_true_or_false = 'T' in table.cells(column)  # or else an F is a float RTK fix

    def read(text: str) -> bool:
        if heading.is_negative and (said := truth_of(text)) is not None:
            return not said
        if (number := as_number(text)) is not None:
            return number in _MEASURED_QUALITIES if least is None else number >= least
        word = re.sub(r'[\W_]', '', text).lower()
        if _MEASURED.fullmatch(word) and not (word == 'f' and is_true_or_false):
            return True
        if (said := False if _NOT_MEASURED.fullmatch(word) else truth_of(text)) is None:
            ignoring = table.layout.advice('fix=')
            raise ValueError(f'is not a known kind of fix; to trust every row, give {ignoring}')
        return said

    return table.reader(column, read)


def _watcher(table: Table) -> Callable[[Row], None]:
    """Return a check that refuses a row where an unused column seems to deny a fix."""
    is_settled = 'fix' in table.layout.columns or 'fix' in table.report.roles
    columns = [] if is_settled else [a for a in table.unused() if _is_verdict(table.headings[a])]
    seen: dict[int, dict[str, bool]] = {at: {} for at in columns if not _is_count(table, at)}

    def watch(row: Row) -> None:
        for at, denies in seen.items():
            if len(denies) < _MOST_VERDICTS and not values.is_missing(cell := row.cells[at]):
                word = re.sub(r'[\W_]', '', cell).lower()
                is_least = as_number(cell) in (-1, 1)  # a type of 1 is no fix
                denies[cell] = bool(
                    is_least or truth_of(cell) is False or _NOT_MEASURED.fullmatch(word)
                )
            if len(denies) > 1 and any(denies.values()):
                raise table.error(_question(table, at, 'fix', 'whether there is a fix'), row)

    return watch


def _is_verdict(heading: ColumnHeading) -> bool:
    words = set(heading.words) - {'is', 'has', 'flag', 'indicator'}
    return bool(words & _VERDICTS and (words <= _VERDICTS or words & _RECEIVERS))


def _question(table: Table, column: int, role: str, meaning: str) -> str:
    choice = table.choice(role, column)
    return f'column {table.label(column)!r} may say {meaning}; if it does, give {choice}'
