"""Failed rows, flags of validity, and travel times."""

import math
import re

import pytest

from lfr_localizer.decoding.readings import Reading
from lfr_localizer.errors import InputError

SOUND = '--sound-speed', '1500', '--travel', 'two-way', '--turnaround', '13ms'


def ranges(inputs):
    return [item.range for _, item in inputs.log.items(Reading)]


def test_failed_rows_are_skipped_and_counted(load, capsys):
    failed = [',A,', 'nan,A,NaN', ',A,timeout', '1,,', ',A,-1', ',A,65535']
    log = ['time,anchor,range', *failed, '0,A,1', '2,A,2']
    assert ranges(load('log.csv', '--no-range', '65535', log=log)) == [1, 2]
    assert 'skipped: 6 failed rows' in capsys.readouterr().out
    with pytest.raises(InputError, match="line 2: time '' is neither"):
        load(log=['time,anchor,range', ',A,3'])


@pytest.mark.parametrize('header', ['time,anchor,range', 'time,lat,lon,range'])
def test_an_empty_column_of_ranges_is_named(load, header):
    with pytest.raises(InputError, match="column 'range' is empty throughout"):
        load(log=[header, *(f'{n}{",8" * (header.count(",") - 1)},' for n in range(3))])


@pytest.mark.parametrize(
    ('good', 'bad', 'options'),
    [
        ('True', 'false', ['-p', 'input.valid:=state']),
        ('1.0', '', ['-p', 'input.valid:=ranges[].state']),
        ('OK', 'fail', ['--columns', 'valid=state']),
        ('0.0', '3', ['-p', 'input.valid:=state', '-p', 'input.valid_value:=0']),
        ('LOS', 'NLOS', ['-p', 'input.valid:=state', '-p', 'input.valid_value:=los']),
        ('no', 'yes', ['-p', 'input.valid:=state', '-p', 'input.valid_value:=false']),
    ],
)
def test_only_valid_rows_are_read(load, capsys, good, bad, options):
    log = ['time,anchor,range,state', f'0,A,1,{good}', f'x,A,junk,{bad}', f'2,A,3,{good}']
    assert ranges(load('log.csv', *options, log=log)) == [1, 3]
    out, err = capsys.readouterr()
    assert 'skipped: 1 invalid rows' in out and not err


def test_a_flag_that_says_neither_yes_nor_no_gets_a_question(load):
    with pytest.raises(InputError, match=r'input\.valid_value'):
        load('log.csv', '--columns=valid=k', log=['time,anchor,range,k', '0,A,1,NLOS'])


@pytest.mark.parametrize(
    ('heading', 'cell', 'options'),
    [
        ('TWTT (ms)', 413, SOUND),
        ('two_way_travel_time_s', 0.413, SOUND),
        ('range_ms', 413, SOUND),
        ('Laufzeit', 413, [*SOUND, '--columns', 'travel_time=Laufzeit:ms']),
        ('range,rtt_ms', '7,413', SOUND),
        ('tof [s]', 0.2, ['--sound-speed', '1500', '--travel', 'one-way']),
    ],
)
def test_a_travel_time_becomes_a_distance(load, capsys, heading, cell, options):
    inputs = load('log.csv', *options, log=[f'time,lat,lon,{heading}', f'0,46,8,{cell}'])
    assert ranges(inputs) == pytest.approx([300])
    (warning,) = capsys.readouterr().err.splitlines()
    assert 'range_scale_error' in warning


@pytest.mark.parametrize(
    ('heading', 'options', 'cause'),
    [
        ('twtt_ms', (), 'give the speed in m/s'),
        ('twtt_ms', SOUND[:2] + SOUND[4:], 'give --travel one-way or --travel two-way'),
        ('twtt_ms', SOUND[:4], '--turnaround 13ms'),
        ('twtt', SOUND, '--columns travel_time=twtt:ms'),
        ('twtt_ms', (*SOUND[:5], '13'), 'no longer than --turnaround'),
    ],
)
def test_nothing_about_a_travel_time_is_guessed(load, heading, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        load('log.csv', *options, log=[f'time,x,y,{heading}', '0,46,8,413'])


@pytest.mark.parametrize(
    'cells', [['1.5 m', 'timeout', '12m'], ['150cm', '', '1200 cm'], ['"1,5 m"', '-', '12 m']]
)
def test_a_unit_may_follow_every_number(load, cells):
    log = ['time,anchor,range', *(f'{n}00 ms,A,{cell}' for n, cell in enumerate(cells, 1))]
    read = [(time / 1e9, each.range) for time, each in load(log=log).log.items(Reading)]
    assert read[::2] == [(0.1, 1.5), (0.3, 12)] and math.isnan(read[1][1])


@pytest.mark.parametrize(
    ('heading', 'cells'),
    [('range', ['850 m', '1.2 km']), ('range', ['85', '9 cm']), ('range (m)', ['5 ft', '6 ft'])],
)
def test_units_that_differ_are_refused(load, heading, cells):
    with pytest.raises(InputError, match='is not a number'):
        load(log=[f'time,anchor,{heading}', *(f'0.{n},A,{cell}' for n, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ('headings', 'cells', 'metres'),
    [
        ('Horizontal Range (m),Slant Range (m)', '30,50', 50),
        ('Range (yd)', '100', 91.44),
        ('range_nm', '0.5', 926),
        ('range,range_unit', '100,ft', 30.48),
    ],
)
def test_the_range_of_a_deck_unit(load, headings, cells, metres):
    log = [f'UnixTimeMillis,lat,lon,{headings}', f'1752332400000,46,8,{cells}']
    assert ranges(load(log=log)) == pytest.approx([metres])


def test_a_column_of_several_units_is_refused(load):
    with pytest.raises(InputError, match="'range_unit' holds several units"):
        load(log=['time,anchor,range,range_unit', '0,A,3,m', '1,A,10,ft'])
