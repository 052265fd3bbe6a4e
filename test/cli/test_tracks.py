"""A searcher whose track and ranges come from different devices, and advice as it is pasted."""

import math
import os
import re
import shlex
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest

START = datetime(2025, 7, 12, 23, 50)
BOUNDS = '-pnoise.min:=-2', '-pnoise.max:=2', '-panchor_position_error:=3', '-pmax_speed:=0'
NORTH, EAST = 111_132, 78_847
"""Metres in a degree, at 45 degrees north."""


def fix_at(second, off=0):
    """Round the beacon at 45 N, 7 E, 200 m away."""
    turn = second / 200
    return 45 + (200 * math.sin(turn) + off) / NORTH, 7 + 200 * math.cos(turn) / EAST


def when(second, form='%Y-%m-%dT%H:%M:%SZ', hours=0):
    return (START + timedelta(hours=hours, seconds=second)).strftime(form)


def write_gpx(seconds=range(0, 1200, 5), inside=lambda second: '', off=lambda second: 0):
    points = ''.join(
        '<trkpt lat="{}" lon="{}">'.format(*fix_at(second, off(second)))
        + f'<time>{when(second)}</time>{inside(second)}</trkpt>'
        for second in seconds
    )
    Path('walk.gpx').write_text(
        '<?xml version="1.0" encoding="UTF-16"?>\n<gpx version="1.1" xmlns:a="urn:a" '
        f'xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>{points}</trkseg></trk></gpx>',
        'utf-16',
    )
    return 'walk.gpx'


def write_track(form):
    rows = [f'{when(s, form)},{fix_at(s)[0]},{fix_at(s)[1]}' for s in range(0, 1200, 5)]
    Path('walk.csv').write_text('\n'.join(['time,lat,lon', *rows]))
    return 'walk.csv'


def write_pings(form='%Y-%m-%dT%H:%M:%SZ', hours=0, first=32, ids=''):
    rows = [
        f'{when(s, form, hours)},200{ids and f",{ids[s % len(ids)]}"}'
        for s in range(first, 1170, 61)
    ]
    Path('pings.csv').write_text('\n'.join(['time,range' + ',anchor' * bool(ids), *rows]))
    return 'pings.csv'


@pytest.fixture
def search(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda log, track, *more: cli('replay', log, '--anchors', track, *BOUNDS, *more)


def check_found(result):
    found = re.search(r'look at: +(\S+), (\S+) .*within ([\d.]+) m', result.output)
    north, east, reach = map(float, found.groups())
    assert math.hypot((north - 45) * NORTH, (east - 7) * EAST) < reach < 30
    assert 'caution' not in result.out


@pytest.mark.parametrize('form', ['%H:%M:%S', '%I:%M:%S %p', '%H%M%S'])
def test_a_track_and_ranges_meet_on_whichever_side_of_midnight(search, form):
    check_found(search(write_pings(form, first=32), write_gpx()))
    check_found(search(write_pings(form, first=700), write_track('%H:%M:%S')))
    check_found(search(write_pings(first=700), write_track(form)))


def test_a_track_without_ids_is_that_of_the_one_anchor(search):
    result = search(write_pings(ids='B'), write_gpx(), '-p', 'anchors.B.range_offset:=0.5')
    check_found(result)
    assert "the track of 'B'" in result.out and not result.err
    assert 'the ranges are of B, C' in search(write_pings(ids='BC'), 'walk.gpx').refusal


@pytest.mark.parametrize(
    ('heading', 'cell'), [('profile_name', 'Default'), ('frame_id', 'gps'), ('name', '')]
)
def test_so_is_one_whose_only_id_is_incidental(search, heading, cell):
    header, first, *rows = Path(write_track('%H:%M:%S')).read_text().splitlines()
    lines = [f'{header},{heading}', f'{first},{cell or "start"}', *(f'{r},{cell}' for r in rows)]
    Path('walk.csv').write_text('\n'.join(lines))
    check_found(search(write_pings(), 'walk.csv'))


def test_the_searcher_may_have_gone_anywhere_in_a_gap(search):
    check_found(search(write_pings(), write_gpx([*range(0, 300, 5), *range(500, 1200, 5)])))


@pytest.mark.parametrize(
    'doubt', ['<fix>none</fix>', '<extensions><a:accuracy>20</a:accuracy></extensions>']
)
def test_a_bad_fix_that_says_so_does_no_harm(search, doubt):
    track = write_gpx(inside=lambda s: doubt * (400 < s < 600), off=lambda s: 40 * (400 < s < 600))
    check_found(search(write_pings(), track, '-p', 'anchor_max_speed:=1.2'))


@pytest.mark.parametrize('form', ['%Y-%m-%d %H:%M:%S', '%H:%M:%S'])
@pytest.mark.parametrize(('hours', 'zone'), [(2, '+02:00'), (-8, '-08:00'), (5.75, '+05:45')])
@pytest.mark.parametrize('is_gpx', [True, False])
def test_the_time_zone_that_explains_two_clocks_is_named(search, form, hours, zone, is_gpx):
    files = write_pings(form, hours), write_gpx() if is_gpx else write_track('%Y-%m-%d %H:%M:%S')
    refusal = search(*files).refusal
    assert 'do not overlap' in refusal and f'time zone UTC{zone};' in refusal
    check_found(search(*files, *shlex.split(refusal.rpartition('as in ')[2])))


def test_a_range_that_contradicts_ones_long_gone_still_gets_a_caution(search):
    lines = Path(write_pings()).read_text().splitlines()
    Path('pings.csv').write_text('\n'.join([*lines[:3], lines[3][:-3] + '260', *lines[4:]]))
    result = search('pings.csv', write_gpx(), '-p', 'window.size:=1', '-o', 'map.gpx')
    assert 'caution' in result.output and 'Caution' in Path('map.gpx').read_text()


def test_a_long_track_that_several_zones_fit_gets_a_warning(search):
    track = write_gpx(range(-4000, 9000, 10))
    result = search(write_pings('%Y-%m-%d %H:%M:%S', 1), track)
    assert re.search(r'in one zone.*UTC\+01:00', result.err) and 'misread' in result.out
    assert 'no time zone explains' in search(write_pings(hours=99), track).refusal


@pytest.mark.parametrize(
    ('text', 'cause'),
    [
        ('<gpx><trk>', 'is not valid GPX'),
        ('<gpx><trk><trkseg><trkpt lat="x" lon="1"/></trkseg></trk></gpx>', 'is not valid GPX'),
        ('<gpx><trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk></gpx>', 'no track with times'),
        ('<!DOCTYPE a [<!ENTITY b "c">]><gpx/>', 'defines XML entities'),
    ],
)
def test_a_bad_gpx_file_is_refused(search, text, cause):
    Path('bad.gpx').write_text(text)
    assert cause in search(write_pings(), 'bad.gpx').refusal


@pytest.mark.parametrize('heading', ['Base Station (label)', "Bob's $(id) #", 'a:m', '"a,b"', 'x'])
def test_advice_works_as_it_is_pasted(cli, walk, heading):
    words = *walk(), *BOUNDS[:2], '-pmax_speed:=2', '--columns', 'time=Zeit'
    rows = Path('ranges.csv').read_text().splitlines()[1:]
    Path('ranges.csv').write_text('\n'.join([f'Zeit,{heading},range', *rows]))
    advice = re.search(r'give (--columns .*), or', cli('replay', *words).refusal)[1]
    echoed = subprocess.check_output(['sh', '-c', f'printf "%s\\n" {advice}'], text=True)
    assert '40 of 40 updates held' in cli('replay', *words, *echoed.splitlines()).output


def test_symbols_are_spelt_out_in_an_ascii_locale(search):
    words = 'replay', write_pings(), '--anchors', write_gpx(), *BOUNDS
    output = subprocess.check_output(
        [sys.executable, '-m', 'lfr_localizer.cli', *words],
        env=os.environ | {'PYTHONIOENCODING': 'ascii'},
        text=True,
    )
    assert 'm^2' in output and re.search(r"\(4\d \d\d\.\d+'N", output) and '?' not in output
