"""A file as people really save it reads like the clean one, or the error names the line."""

import re

import pytest

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.logs import csv_log
from lfr_localizer.logs.log import Log, add_ranges
from lfr_localizer.logs.table import Layout
from lfr_localizer.logs.truth import Track
from lfr_localizer.notices import Notices
from lfr_localizer.settings.parameters import parse_partial

IDS = ['0123', '12E4']
ROWS = ['1700000000.5,0123,3.25', '1700000000.5,12E4,7.5', '1700000001.25,0123,3.5']
CLEAN = '\n'.join(['time,anchor,range', *ROWS, ''])
EXPECTED = [
    (1700000000_500000000, '0123', 3.25),
    (1700000000_500000000, '12E4', 7.5),
    (1700000001_250000000, '0123', 3.5),
]
VARIANTS = {
    'clean': CLEAN,
    'byte-order mark': CLEAN.encode('utf-8-sig'),
    'UTF-16': CLEAN.encode('utf-16'),
    'UTF-16 without a mark': CLEAN.encode('utf-16-be'),
    'Windows line ends': CLEAN.replace('\n', '\r\n'),
    'old Mac line ends': CLEAN.replace('\n', '\r'),
    'semicolons and decimal commas': CLEAN.replace(',', ';').replace('.', ','),
    'tabs': CLEAN.replace(',', '\t'),
    'quotes and spaces': re.sub(r'([^,\n]+)', r' "\1"', CLEAN),
    'letter case': CLEAN.replace('time,anchor,range', 'Time,ANCHOR,Range (m)'),
    'title and empty rows': 'Run 3, by the dock\n\n' + CLEAN.replace('\n', '\n,,\n'),
    'extra column in a code page': CLEAN.replace('\n', ',caf\xe9\n').encode('cp1252'),
    'unsorted': '\n'.join(['time,anchor,range', *reversed(ROWS)]),
    'joined files': CLEAN.replace(ROWS[2], 'time,anchor,range\n' + ROWS[2]),
    'nanoseconds': CLEAN.replace('0.5,', '0500000000,').replace('1.25,', '1250000000,'),
    'ISO times': CLEAN.replace('1700000000', '2023-11-14T22:13:20').replace(
        '1700000001.25', '2023-11-14 23:13:21.25+01:00'
    ),
    'column per anchor': 'time,0123,range_12E4,rssi\n'
    '1700000000.5,3.25,7.5,-80\n1700000001.25,3.5,,-81',
}


def read(folder, contents, layout=None):
    """`contents` is that of one file, or of several by name."""
    files = contents if isinstance(contents, dict) else {'log.csv': contents}
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    log, settings = Log(), parse_partial({f'anchors.{name}.position': [0, 0] for name in IDS})
    add_ranges(log, [folder], layout or Layout(), settings, Notices(print))
    return [(time, item.anchor, item.range) for time, item in log]


@pytest.mark.parametrize('content', VARIANTS.values(), ids=VARIANTS)
def test_a_variant_reads_like_the_clean_file(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_a_file_per_anchor_with_named_columns_and_units(tmp_path):
    files = {
        '0123.csv': 'tick,reading\n1700000000500,3250\n1700000001250,3500',
        '12E4.csv': 'tick,reading\n1700000000500,7500',
    }
    layout = Layout({'time': 'tick', 'range': 'reading'}, 'ms', 'mm')
    assert read(tmp_path, files, layout) == EXPECTED


@pytest.mark.parametrize(
    ('content', 'complaint'),
    [
        ('', 'log.csv is empty'),
        ('time,anchor,range\n', 'no ranges in'),
        (b'PK\x03\x04 a spreadsheet', 'log.csv is not a text file'),
        ('\n'.join(ROWS), 'log.csv, line 1: expected a header with time'),
        (CLEAN.replace('range', 'power'), 'name it with --columns range=NAME'),
        (CLEAN.replace('7.5', 'far'), "log.csv, line 3: range 'far' is not a number"),
        (CLEAN.replace('7.5', '7,5'), 'log.csv, line 3: 4 cells'),
        (CLEAN.replace('12E4', ''), "log.csv, line 3: anchor '' is empty"),
        (CLEAN.replace('1700000001.25', '01/02/2024'), "line 4: time '01/02/2024' is neither"),
        (CLEAN.replace('1700000001.25', 'nan'), "line 4: time 'nan' is neither"),
        (CLEAN.replace('1700000001.25', '#DIV/0!'), "line 4: time '#DIV/0!' is neither"),
        (CLEAN.replace('range', 'range (yd)'), "'range (yd)' is not in one of m, dm"),
        ('time,anchor,range\n100,A,1\n200,A,1', 'give --time-unit'),
        ('time,anchor,range\n1,A,"1,234"', 'decimal comma or a thousands separator'),
        (CLEAN + 'x' * 70_000, 'line 5: over 65536 characters'),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(tmp_path, content, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        read(tmp_path, content)


def test_an_anchor_with_two_positions_is_refused(tmp_path):
    (tmp_path / 'anchors.csv').write_text('anchor,x,y\nA,0,0\nA,0,1')
    with pytest.raises(InputError, match="line 3: anchor 'A' was given another position"):
        list(csv_log.read_anchors(tmp_path / 'anchors.csv'))


def test_the_truth_is_interpolated_but_not_across_a_dropout():
    track = Track(((t * SECOND, (t, 0.0, 1.0)) for t in [*range(100), 200]), 'truth')
    assert track(SECOND // 2) == (0.5, 0.0, 1.0)
    assert track(150 * SECOND) is None and track(-1) is None
