"""Times that are not plain seconds."""

import itertools
import time as clock

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lfr_localizer.decoding.readings import SECOND, Reading
from lfr_localizer.errors import InputError


@pytest.fixture
def seconds(load):
    """The times of a log's rows, in the order of the rows."""

    def read(cells, *options, heading='time'):
        log = [f'{heading},anchor,range', *(f'{cell},A,{n + 1}' for n, cell in enumerate(cells))]
        ranges = load('log.csv', *options, log=log).log.items(Reading)
        return [time / SECOND for time, _ in sorted(ranges, key=lambda each: each[1].range)]

    return read


@pytest.mark.parametrize(
    ('cells', 'expected'),
    [
        (['23:59:50', '00:00:10', '23:59:55', '0:01:00'], [0, 20, 5, 70]),
        (['00:00:10', '23:59:50'], [0, -20]),
        (['11:59:50 PM', '12:00:10 AM', '1:00:00 am'], [0, 20, 3610]),
        (['11:59:50 AM', '12:00:10 p.m.'], [0, 20]),
        (['11:59:50', '12:59:50', '01:00:10'], [0, 3600, 3620]),
        (['08:00:00', '21:00:00'], [0, 13 * 3600]),
        (['01:30:00', '12:10:00'], [0, 38_400]),
        (['23:59:50', '24:00:10'], [0, 20]),
        (['105930.50', '110000.50', '110030.50'], [0, 30, 60]),
        (['235940', '235950', '0', '10'], [0, 10, 20, 30]),
        (['"105,930.00"', '1.1E+05', '110 030'], [0, 30, 60]),
        (['095958', '095959'], [0, 1]),
        (
            [93012, 93127, 93341, 93455, 93603, 93738, 93919, 94102],
            [0, 75, 209, 283, 351, 446, 547, 650],
        ),
        (['20250318105959', '20250318110001'], [0, 2]),
        ([10058, 10059, 10060, 10061], [0, 1, 2, 3]),
    ],
)
def test_a_clock_runs_on(seconds, cells, expected):
    times = seconds(cells)
    assert [time - times[0] for time in times] == expected and min(times) >= 0


@settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.integers(0, 86_399),
    st.lists(st.integers(1, 3599), min_size=1, max_size=40),
    st.sampled_from(['%H:%M:%S', '%I:%M:%S %p', '%I:%M:%S', '%H%M%S']),
)
def test_no_clock_reorders_a_log_or_changes_a_step(seconds, start, steps, form):
    true = list(itertools.accumulate(steps, initial=start))
    times = seconds([clock.strftime(form, clock.gmtime(each)) for each in true], heading='utc')
    assert [later - earlier for earlier, later in itertools.pairwise(times)] == steps


def test_midnight_is_passed_beyond_the_sample_too(seconds):
    cells = [f'{t // 3600 % 24}:{t // 60 % 60:02}:{t % 60:02}' for t in range(0, 180_000, 20)]
    assert seconds(cells) == list(range(0, 180_000, 20))


def test_a_date_beside_hhmmss_settles_the_day(seconds):
    times = seconds(['2025-03-18,105000', '2025-03-20,105030'], heading='date,utc')
    assert times == [1742295000, 1742295030 + 2 * 86_400]


def test_a_long_step_back_gets_a_warning(seconds, capsys):
    assert seconds(['22:00:00', '06:00:00']) == [22 * 3600, 30 * 3600]
    assert 'line 3: the time of day goes back by 16 h' in capsys.readouterr().err


def test_numbers_that_could_be_either_get_a_question(seconds):
    cells = [105000, 105200, 105400]
    with pytest.raises(InputError, match='could be hhmmss, or seconds'):
        seconds(cells)
    assert seconds(cells, '--columns', 'time=time:s') == cells
    expected = [39000, 39120, 39240]
    assert seconds(cells, '--columns=time=1:hhmmss') == seconds(cells, heading='UTC') == expected


@pytest.mark.parametrize(
    ('cell', 'heading', 'options'),
    [
        ('2025-07-12 11:00:00', 'time', ['--time-zone', 'UTC+2']),
        ('2025-07-12 11:00:00', 'time', ['--time-zone', 'Europe/Zurich']),
        ('2025-07-12 05:30:00', 'time', ['--columns', 'time=time:UTC-03:30']),
        ('2025-07-12 11:00:00', 'Time (UTC+2)', []),
        ('2025-07-12 11:00:00', '"Date Time, GMT+02:00"', []),
        ('2025-07-12 11:00:00', 'Time (Europe/Zurich)', []),
        ('2025-07-12 11:00:00', 'utc', ['--columns', 'time=utc:UTC+2']),
        ('2025-07-12 01:00:00,PM', 'time,half', ['--time-zone', 'UTC+4']),
        ('45850.375', 'time', ['--time-unit', 'd']),
        ('2025-07-12 09:00:00', 'time_utc', ['--time-zone', 'UTC+2']),
        ('2025-07-12T09:00:00Z', 'time', ['--time-zone', 'UTC+2']),
    ],
)
def test_a_zone_applies_to_times_that_state_none(seconds, cell, heading, options):
    assert seconds([cell], *options, heading=heading) == [1752310800]


def test_frames_take_a_rate_or_ask_for_one(seconds):
    with pytest.raises(InputError, match="'Frame' holds frame numbers, which need a rate"):
        seconds([1, 2, 3], heading='Frame')
    for first in (0, 1):
        cells = range(first, first + 3)
        assert seconds(cells, '--columns', 'time=Frame:4Hz', heading='Frame') == [0, 0.25, 0.5]
        assert seconds(cells, heading='Frame Rate,2\nFrame') == [0, 0.5, 1]


@pytest.mark.parametrize(
    'log',
    [
        ['latitude,longitude,range', '46,8,1', '46.1,8,2'],
        ['Survey of the mooring', ',anchor,Distance', '0,A,1', '1,B,2'],
        ['A,B', '1,2'],
    ],
)
def test_only_a_target_at_rest_needs_no_times(load, log):
    placed = [f'-panchors.{name}.position:=[0, 0]' for name in 'AB' if 'lat' not in log[0]]
    inputs = load('log.csv', '-p', 'max_speed:=0', *placed, log=log)
    assert [item.range for _, item in inputs.log.items(Reading)] == [1, 2]
    with pytest.raises(InputError, match='needless only with max_speed 0'):
        load('log.csv', '-p', 'max_speed:=1', *placed)


MARCH_4 = 1741046400


@pytest.mark.parametrize(
    ('heading', 'first', 'second'),
    [
        ('year,month,day,hour,minute,second', '2025,3,4,10,0,1', '2025,3,16,10,1,2.0'),
        ('Year,DOY,Hr,Min,Sec,msec', '2025,63,10,0,1,0', '2025,75,10,1,1,999'),
        ('date,hours,minutes,seconds', '2025-03-04,10,0,1', '2025-03-16,10,1,2'),
        ('yy,month,dd,hh,mm,ss', '25,3,4,10,00,01', '25,3,16,10,01,02'),
        ('day,time', '2025-03-04,10:00:01', '2025-03-16,10:01:02'),
        ('UTC Date,UTC Time', '2025/03/04,10:00:01', '2025/03/16,10:01:02'),
        ('date,time', '20250304,10:00:01', '20250316,10:01:02'),
        ('date,time', '04-Mar-25,10:00:01', '16-Mar-25,10:01:02'),
        ('date,time', '"March 4, 2025",10:00:01', '"March 16, 2025",10:01:02'),
        ('date,time', '3/4/25,10:00:01 AM', '3/16/25,10:01:02 AM'),
        ('date,time', '2025-03-04 00:00:00,10:00:01', '2025-03-16 00:00:00,10:01:02'),
        ('date,time', '45720,10:00:01', '45732,10:01:02'),
        ('ddmmyy,utc', '040325,100001', '160325,100102'),
        ('time', '04/03/2025 10:00:01', '16/03/2025 10:01:02'),
        ('time', '3/4/2025 10:00:01 am', '3/16/2025 10:01:02 am'),
        ('time', '4.3.2025 11:00:01+01:00', '16.3.2025 10:01:02Z'),
        ('time', '2025-3-4 10:00:01', '2025-03-16 10:01:02'),
    ],
)
def test_a_date_is_read_however_it_is_laid_out(seconds, heading, first, second):
    times = [time - MARCH_4 for time in seconds([first, second], heading=heading)]
    assert times == pytest.approx([36_001, 12 * 86_400 + 36_062], abs=0.002)


@pytest.mark.parametrize(
    ('heading', 'cells', 'option'),
    [
        ('time', ['04/03/2025 10:00:00', '06/03/2025 10:01:00'], 'time=time:dmy'),
        ('date,time', ['3/4/2025,10:00:00', '3/6/2025,10:01:00'], 'date=date:mdy'),
        ('Datum,time', ['4.3.2025,10:00:00', '6.3.2025,10:01:00'], 'date=Datum:dmy'),
        ('date,utc', ['250304,100000', '250306,100100'], 'date=date:ymd'),
    ],
)
def test_an_unclear_date_gets_a_question_whose_answer_reads_it(seconds, heading, cells, option):
    with pytest.raises(InputError, match=f'--columns {option}'):
        seconds(cells, heading=heading)
    times = seconds(cells, '--columns', option, heading=heading)
    assert times == [MARCH_4 + 36_000, MARCH_4 + 2 * 86_400 + 36_060]


def test_an_unclear_date_that_only_marks_midnight_needs_no_question(seconds):
    cells = ['040325,23:59:00', ',23:59:30', '050325,00:01:00']
    assert seconds(cells, heading='date,time') == [86_340, 86_370, 86_460]


@pytest.mark.parametrize(
    'cells',
    [
        ['63,10:00:00', '65,10:01:00'],
        ['63,23:00:00', '63,01:00:00'],
        ['Tue,9:00:00', 'Wed,9:30:00'],
    ],
)
def test_a_day_that_the_times_do_not_show_is_never_dropped(seconds, cells):
    with pytest.raises(InputError, match=r'line 3: the times alone .* give --columns date=$'):
        seconds(cells, heading='day,time')
    assert len(seconds(cells, '--columns', 'date=', heading='day,time')) == 2


@pytest.mark.parametrize(
    ('heading', 'cells'),
    [
        ('time', ['10:05', '10:20']),
        ('time', ['3/14/2025 10:05', '3/14/2025 10:20']),
        ('hour,min', ['10,5', '10,20']),
    ],
)
def test_whole_minutes_serve_only_for_a_target_at_rest(seconds, heading, cells):
    with pytest.raises(InputError, match='no seconds'):
        seconds(cells, '-pmax_speed:=1', heading=heading)
    assert seconds(cells, '-pmax_speed:=0', heading=heading) == [1, 2]


def test_a_whole_time_comes_before_its_parts(seconds):
    assert seconds(['5.5,10,0,1'], heading='time,hour,minute,second') == [5.5]


def test_a_track_and_a_column_for_each_anchor_may_have_their_times_in_parts(load):
    parts = 'year,month,day,hour,minute,second'
    track = [f'{parts},lat,lon', '2025,3,4,10,0,0,46.5,8.1', '2025,3,4,10,0,10,46.5001,8.1']
    log = ['time,range', '10:00:01,100', '10:00:05,100']
    inputs = load('log.csv', '--anchors', 'track.csv', log=log, track=track)
    assert next(inputs.log.items(Reading))[0] == (MARCH_4 + 36_001) * SECOND
    ranges = load(log=[f'{parts},A,B', '2025,3,4,10,0,0,5,6']).log.items(Reading)
    assert [each.anchor for _, each in ranges] == ['A', 'B']


def test_a_target_at_rest_may_have_dates_alone(seconds):
    assert seconds(['2025-03-04', '2025-03-05'], '-pmax_speed:=0', heading='date') == [1, 2]


def test_a_slow_search_in_a_spreadsheets_days_is_not_taken_for_seconds(load):
    log = [
        'time,lat,lon,range',
        *(f'{45720.5 + n / 500},46.5{n},8,{900 - 70 * n}' for n in range(6)),
    ]
    with pytest.raises(InputError, match='a spreadsheet counts days'):
        load(log=log)
    first, _ = next(load('log.csv', '--time-unit', 'd').log.items(Reading))
    assert first == (MARCH_4 + 43_200) * SECOND
