"""A file as people really save it reads like the clean one, or the error names the line."""

import re

import pytest

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.recordings.recording import Recording
from lfr_localizer.recordings.truth import TruthTrack
from lfr_localizer.settings.parameters import parse_partial
from lfr_localizer.tables.layout import FileLayout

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
    'row of units': CLEAN.replace('range\n', 'range\n[s],-,[m]\n'),
    'row of units in a comment': CLEAN.replace('range\n', 'range\n# s,,m\n'),
    'row of dashes': CLEAN.replace('range\n', 'range\n-,,-\n'),
    'note of two lines': CLEAN.replace('range', 'range,note').replace('7.5', '7.5,"door\nopen"'),
    'stray quote': CLEAN.replace('\n', ',"5\n').replace('range,"5', 'range,note'),
    'local dates': CLEAN.replace('1700000000', '14.11.2023 22:13:20').replace(
        '1700000001.25', '11/14/2023 10:13:21.25 PM'
    ),
    'column per anchor, and an id': 'time,id,0123,12E4\n'
    '1700000000.5,7,3.25,7.5\n1700000001.25,7,3.5,',
    'preamble': 'Date,2023-11-14\nTime,22:13\n' + CLEAN,
    'ids kept as text': CLEAN.replace('0123', '="0123"'),
    'pandas index': '\n'.join([',time,anchor,range', *(f'{n},{r}' for n, r in enumerate(ROWS))]),
    'pandas index of times': CLEAN.replace('time', ''),
    'a decimal mark for each column': CLEAN.replace(',', ';')
    .replace(';3.', ';3,')
    .replace('7.', '7,'),
    'seconds and nanoseconds': CLEAN.replace('time', 'header.stamp.sec,header.stamp.nanosec')
    .replace('0.5,', '0,500000000,')
    .replace('1.25,', '1,250000000,'),
    'date and time of day': CLEAN.replace('time', 'Date,Time')
    .replace('1700000000', '2023-11-14,22:13:20')
    .replace('1700000001', '2023-11-14,22:13:21'),
    'some stamps left at 0': '%time,field.header.stamp,field.id,field.range\n'
    '1700000000500000000,0,0123,3.25\n1700000000600000000,1700000000500000000,12E4,7.5\n'
    '1700000001250000000,0,0123,3.5',
    'rostopic array': '%time,field.all0.id,field.all0.range,field.all1.id,field.all1.range\n'
    '1700000000500000000,12E4,7.5,0123,3.25\n1700000001250000000,0123,3.5',
    'column per anchor': 'time,0123,range_12E4,rssi\n'
    '1700000000.5,3.25,7.5,-80\n1700000001.25,3.5,,-81',
}


def read(folder, contents, layout=None):
    """`contents` is that of one file, or of several by name."""
    files = contents if isinstance(contents, dict) else {'log.csv': contents}
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    recording = Recording()
    settings = parse_partial({f'anchors.{name}.position': [0, 0] for name in IDS})
    recording.add_ranges([folder], layout or FileLayout(), settings, Notices(print))
    return [(time, item.anchor, item.range) for time, item in recording.log]


@pytest.mark.parametrize('content', VARIANTS.values(), ids=VARIANTS)
def test_a_variant_reads_like_the_clean_file(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


@pytest.mark.parametrize(
    'heading',
    [
        'RANGE_MM',
        'DistanceMm',
        'range-mm',
        'distance_millimeters',
        'Range in mm',
        'distmm',
        'range/mm',
    ],
)
def test_a_unit_is_read_however_it_is_spelled(tmp_path, heading):
    assert read(tmp_path, f'time,anchor,{heading}\n0,A,3250') == [(0, 'A', 3.25)]


@pytest.mark.parametrize('heading', ['TIME_MS', 'timeMs', 'millis', 'Timestamp [msec]'])
def test_so_is_a_unit_of_time(tmp_path, heading):
    assert read(tmp_path, f'{heading},anchor,range\n2000,A,1') == [(2 * SECOND, 'A', 1)]


@pytest.mark.parametrize(
    'pattern',
    [
        '{}',
        'd{}',
        '{}_range',
        'Range to {} (m)',
        'range[{}]',
        'Distance ({})',
        'anchor_{}_dist',
        '{}_m',
        'field.ranges{}',
        'A{}',
    ],
)
def test_a_column_per_anchor_is_known_by_its_heading(tmp_path, pattern):
    header = ','.join(['time', *map(pattern.format, IDS), 'rssi_0123'])
    assert read(tmp_path, f'{header}\n0,1,2,-80') == [(0, '0123', 1), (0, '12E4', 2)]


@pytest.mark.parametrize('above', ['', 'a,b,c\n', 'Run 3\n\n', 'a,b,c\ns,-,m\n'])
def test_columns_are_named_by_number_with_or_without_a_header(tmp_path, above):
    layout = FileLayout({'time': '1', 'anchor': '2', 'range': '3'})
    assert read(tmp_path, above + '\n'.join(ROWS), layout) == EXPECTED


def test_codes_for_no_range_are_skipped_when_named(tmp_path):
    content = 'time,0123,12E4\n0,0,2\n1,-1,65535'
    assert read(tmp_path, content, FileLayout(no_range=(0, -1, 65535))) == [(0, '12E4', 2)]


@pytest.mark.parametrize(('step', 'speed'), [(1, 0.001), (5, 0.5), (120, 2)])
def test_whole_numbers_are_seconds_where_the_speed_allows(tmp_path, step, speed):
    rows = ''.join(f'\n{n * step},A,{5 + n * step * speed}' for n in range(30))
    assert read(tmp_path, 'time,anchor,range' + rows)[1][0] == step * SECOND


@pytest.mark.parametrize('step', [4, 12, 12.5, 100])
def test_milliseconds_are_not_taken_for_seconds_despite_spikes(tmp_path, step):
    rows = ''.join(f'\n{n * step},A,{5 + n * step / 1000 if n % 20 else 65}' for n in range(300))
    with pytest.raises(InputError, match='give --time-unit'):
        read(tmp_path, 'time,anchor,range' + rows)


@pytest.mark.parametrize('header', [',x,y', 'Unnamed: 0,x,y', 'station,X [m],Y [m]'])
def test_the_ids_of_anchors_are_found(tmp_path, header):
    (tmp_path / 'a.csv').write_text(f'{header}\nA,1,2')
    assert Recording().add_anchors(tmp_path / 'a.csv', FileLayout()) == {
        'anchors.A.position': [1, 2, 0]
    }


def test_a_file_per_anchor_with_named_columns_and_units(tmp_path):
    files = {
        '0123.csv': 'tick,reading\n1700000000500,3250\n1700000001250,3500',
        '12E4.csv': 'tick,reading\n1700000000500,7500',
    }
    layout = FileLayout({'time': 'tick', 'range': 'reading'}, {'time': 'ms', 'range': 'mm'})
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
        (CLEAN.replace('range', 'range (mi)'), "'range (mi)' is not in one of m, dm"),
        ('time,anchor,range\n100,A,1\n200,A,1', 'give --time-unit'),
        ('time,anchor,range\n1,A,"1,234"', 'decimal comma or a thousands separator'),
        ('time;anchor;range\n0.05;A;6,889', 'mixes decimal marks'),
        ('time;anchor;range\n0,05;A;6.889', 'mixes decimal marks'),
        ('time;anchor;range\n0;A;6.25\n1;A;6,889', "line 3: range '6,889' is ambiguous"),
        (CLEAN.replace('range', 'range_miles'), 'give --range-unit'),
        ('time,tag,anchor,range\n0,7,A,1\n0,8,A,2', "'tag' holds several tags (7, 8)"),
        ('time,range,peer\n0,1,0123\n0,2,12E4', 'give --columns anchor=peer'),
        ('time,id,range,peer\n0,7,1,0123\n0,7,2,12E4', 'choose with --columns anchor=peer'),
        ('time,anchor,range\n01/02/2024 10:00:00,A,1', 'time=time:dmy or --columns time=time:mdy'),
        ('time,range,k,x,y' + '\n0,1,p,0,0\n0,2,q,5,0' * 2, 'give --columns anchor=k'),
        ('time,anchor,range' + ''.join(f'\n{n / 864e3:.9f},A,{n / 10}' for n in range(30)), 'days'),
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
        Recording().add_anchors(tmp_path / 'anchors.csv', FileLayout())


def test_the_truth_is_interpolated_but_not_across_a_dropout():
    track = TruthTrack(((t * SECOND, (t, 0.0, 1.0)) for t in [*range(100), 200]), 'truth')
    assert track(SECOND // 2) == (0.5, 0.0, 1.0)
    assert track(150 * SECOND) is None and track(-1) is None
