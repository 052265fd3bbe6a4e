"""Latitudes and longitudes in files, and the slow clocks of searches."""

import math
from pathlib import Path

import pytest
from bags import header, write_bag

from lfr_localizer.decoding.readings import SECOND, Pose
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.degrees import with_minutes

FIX = (-46.51, -8.125, 0.0)


@pytest.mark.parametrize(
    ('headings', 'cells', 'altitude'),
    [
        ('Latitude (deg),Longitude (deg),Elevation (ft)', '-46.51,351.875,100', 30.48),
        ('ship_lat,ship_lon,depth', '46.51 S,W8.125,12', -12),
        ('GPS Lat,GPS Long,alt_m', "46°30.6'S,W 008 07.500,5", 5),
        ('lat,lng', '46°30\'36"S,-8:07:30', 0),
        ('lat,NS,lon,EW', '4630.600,S,00807.500,W', 0),
        ('lat,lon', '-4.651E+01,-8.125E+00', 0),
        ('lat_deg,lat_min,lon_deg,lon_min', '-46,30.6,-8,7.5', 0),
        ('lat,lon,lon_hemisphere,lat_hemisphere', '46.51,8.125,W,S', 0),
        ('N/S,E/W,lat,lon', 'South,west,46.51,8.125', 0),
        ('lat_ns,lat,lon_ew,lon', 's,4630.6,w,807.5', 0),
        ('lat,lon,GPSLatitudeRef,GPSLongitudeRef', '-46.51,-8.125,S,W', 0),
        ('Lat,Lat min,Lat sec,Lon,Lon min,Lon sec', '-46,30,36,-8,7,30', 0),
        ('lat_deg,lon_deg,lat_min,lon_min,lat_sec,lon_sec', '-46.0,-8.0,30.0,7.0,36,30', 0),
        ('lat_d,lat_m,lat_s,lat_dir,lon_d,lon_m,lon_s,lon_dir', '46,30,36,S,8,7,30,W', 0),
        ("Lat (°),Lat ('),Lat (''),a,Lon (°),Lon ('),Lon (''),b", '46,30,36,S,8,7,30,W', 0),
        ('lat,min,sec,lon,min,sec', '-46,30,36,-8,7,30', 0),
        ('lat,lat_min,lon,lon_min,wind', '-46.51,30.6,-8.125,7.5,W', 0),
        ('Lat S (deg),LonW', '46.51,8.125', 0),
        ('South Latitude,Lon (degW)', '46.51,8.125', 0),
        ('Lat (S negative),Lon (+E -W),Alt (MSL)', '-46.51,-8.125,3', 3),
        ('lat,lon,MSL', '-46.51,-8.125,170', 170),
        ('lat,lon,HAE (m)', '-46.51,-8.125,170', 170),
        ('lat,lon,HEIGHT', '-46.51,-8.125,170.0 M', 170),
        ('lat,lon,altitude,altitude_units', '-46.51,-8.125,100,feet', 30.48),
        ('lat,lon,AltitudeAboveSeaLevelFeet', '-46.51,-8.125,100', 30.48),
        ('lat,lon,Transducer depth (fathoms)', '-46.51,-8.125,2', -3.6576),
        ('LATITUDE N/S,LONGITUDE E/W', '46.51S,008.125W', 0),
        ('lat,lon,ns', '-46.51,-8.125,9', 0),
        ('lat (degE7),lon (semicircles)', f'-465100000,{round(-8.125 / 180 * 2**31)}', 0),
        ('lat (ddmm),lon (ddmm)', '-4630.6,-807.5', 0),
        ('lat,lon,hemisphere', '46.51,8.125,S/W', 0),
        ('lat,lon,lat_sgn,lon_sgn', '46.51,8.125,-1,-1', 0),
        ('Lat (°S),lon_W', '46.51,8.125', 0),
        ('lat_rad,lon_rad', f'{math.radians(-46.51)},{math.radians(-8.125)}', 0),
    ],
)
def test_a_fix_is_read_as_people_write_it(load, headings, cells, altitude):
    inputs = load(log=[f'time,{headings},range', f'0,{cells},50'])
    ((_, pose),) = inputs.log.items(Pose)
    east = math.remainder(pose.position[1], 360)
    assert (pose.position[0], east, pose.position[2]) == pytest.approx((*FIX[:2], altitude))
    assert inputs.given['geo.datum'] == pytest.approx(FIX[:2])


def test_a_packed_angle_that_lost_its_leading_zeros_is_not_taken_for_degrees(load):
    inputs = load(log=['time,lat,NS,lon,EW,range', '0,5130,N,7.5,W,9'])
    assert inputs.given['geo.datum'] == [51.5, -0.125]


def test_zero_degrees_that_may_have_lost_their_sign_get_a_question(load):
    log = ['time,lat,lat_min,lon,lon_min,range', '0,0,0.0,0,0.0,9', '0.5,51,30,0,7.5,9']
    with pytest.raises(InputError, match=r'line 3.*is E, give --columns longitude_hemisphere=$'):
        load(log=log)
    told = load('log.csv', '--columns', 'longitude_hemisphere=')
    shown = load(log=[*log, '1,51,30,-0,0.5,9'])
    assert told.given['geo.datum'] == shown.given['geo.datum'] == [51.5, 0.125]


def test_the_sign_of_zero_degrees_may_be_on_the_minutes(load):
    inputs = load(log=['time,lat,lat_min,lon,lon_min,range', '0,51,30,0,-7.5,9'])
    assert inputs.given['geo.datum'] == [51.5, -0.125]


@pytest.mark.parametrize(
    ('heading', 'good', 'bad'), [('Status', 3, 1), ('status', 0, -1), ('fix_invalid', 0, 1)]
)
def test_a_doubtful_flag_gets_a_question_whose_answer_keeps_the_good_rows(load, heading, good, bad):
    log = [f'time,lat,lon,range,{heading}', f'0,46.1,8,9,{good}', f'1,46.2,8,9,{bad}']
    with pytest.raises(InputError, match=f'give --columns fix={heading},'):
        load(log=log)
    ((_, pose),) = load('log.csv', '--columns', f'fix={heading}').log.items(Pose)
    assert pose.position[0] == 46.1


def test_minutes_carry_into_degrees():
    assert with_minutes(-46.9999999, 0.125) == "47°00.0000'S 0°07.5000'E"


@pytest.mark.parametrize(
    ('headings', 'cells', 'cause'),
    [
        ('lat,lon', '4630.6,8', "line 2: lat '4630.6' is beyond 90 degrees"),
        ('lat,lon', '8.1 E,46.5 N', 'is not a latitude'),
        ('lat,lon', '-46.5 S,8', 'both a sign and a hemisphere'),
        ('lat,lon', '46 61.0 N,8', 'below 60'),
        ('lat,lon,alt,depth', '46,8,0,0', 'both an altitude and a depth'),
        ('lat,lon,lat_dir', '-46.5,-8,N', 'both a sign and a hemisphere'),
        ('lat,lon,lat_sign,lon_sign', '46.5,8,1,1', 'is neither N nor S'),
        ('lat,NS,lon,EO', '46.5,S,8.1,O', 'the longitude has no hemisphere'),
        ('lat,lat2,lon,lon2', '46,30.6,8,7.5', "'lat2' looks like the minutes"),
        ('lat (DD.MMmm),lon', '46.3,8.1', 'minutes after the point'),
        ('lat,lon,south', '46.5,8,1', "'south' looks like the hemisphere"),
        ('lat,,lon,', '46,30,8,7', "'3' looks like the minutes"),
        ('lat,lat_min,lon,lon_min', '46,-30,8,7', 'has a sign after its degrees'),
        ('lat,lon,lon_hemisphere', '-46.5,8,', 'have no position'),
        ('lat,lon', '46.5,8.125-', 'is not a longitude'),
        ('side,lat,lon', 'S,46.5,8', "'side' looks like the hemisphere of the latitude"),
        ('zone,lat,lon', 'NW,46.5,8', "'zone' looks like the hemisphere of the longitude"),
        ('lat,lon,note,north min', '46,8,,30', "'north min' looks like the minutes"),
        ('lat,lon,Est. accuracy', '46.5,8,30', "'Est. accuracy' may say how far off"),
        ('lat,lon,fix', '46.5,8,perhaps', 'is not a known kind of fix'),
        ('lat,lon,fix_quality', '46.5,8,0', "'fix_quality' says that there is no fix"),
        ('lat,lon', '0,0', 'have no position in their rows'),
    ],
)
def test_an_unclear_fix_is_refused(load, headings, cells, cause):
    with pytest.raises(InputError, match=cause):
        load(log=[f'time,{headings},range', f'0,{cells},50'])


def test_the_earliest_fix_is_the_datum_and_a_range_without_one_is_skipped(load, capsys):
    inputs = load(log=['time,lat,lon,range', '200,46.002,8,9', '0,,,9', '100,46.001,8,9'])
    assert inputs.given['geo.datum'] == [46.001, 8] and inputs.log.count() == 2
    assert '1 ranges have no position' in capsys.readouterr().err


def test_metres_need_a_stated_datum_beside_degrees(load):
    files = {'log': ['time,lat,lon,range', '0,46,8,9'], 'truth': ['time,x,y', '0,9,0', '1,9,0']}
    with pytest.raises(InputError, match=r'truth is not in latitude.*set geo\.datum'):
        load('log.csv', '--truth', 'truth.csv', **files)
    assert load('log.csv', '--truth', 'truth.csv', '-pgeo.datum:=[46, 8]').truth(0)[0] == 9


def ship_at(time):
    """Round a circle of 1 km, at 2 m/s."""
    return f'{10 + 0.009 * math.sin(time / 500)},{20 + 0.009 * math.cos(time / 500)}'


def test_the_speed_of_the_searcher_settles_the_unit_of_time(load):
    times = range(0, 7200, 120)
    ranges = ['time,anchor,range', *(f'{time},ship,3162' for time in times)]
    poses = ['time,anchor,lat,lon', *(f'{time},ship,{ship_at(time)}' for time in times)]
    truth = ['time,lat,lon,depth', '0,10,20,3000', '7200,10,20,3000']
    arguments = ('log.csv', '--anchors', 'poses.csv', '--truth', 'truth.csv')
    inputs = load(*arguments, log=ranges, poses=poses, truth=truth)
    assert inputs.log.span() == (0, 7080 * SECOND)
    assert inputs.truth(SECOND) == pytest.approx((-986.3, 0, -3000.1), abs=0.1)
    with pytest.raises(InputError, match='do not look like seconds'):
        load(log=['time,lat,lon,range', *(f'{1000 * t},{ship_at(t)},3162' for t in range(600))])


def test_a_bag_gives_fixes_for_the_anchor_and_the_truth(load):
    def messages_at(time):
        for topic, latitude in (('/fix', 46.0), ('/truth', 46.001)):
            values = {'header': header(time, 'gps'), 'latitude': latitude, 'longitude': 8.0}
            yield topic, 'sensor_msgs/NavSatFix', values
        yield '/ranges', 'sensor_msgs/Range', {'header': header(time, 'A'), 'range': 111.2}

    write_bag(Path('bag'), messages_at)
    inputs = load('bag', '-panchors.A.pose_topic:=fix', '--truth-topic', 'truth')
    assert inputs.given['geo.datum'] == [46, 8]
    assert inputs.truth(inputs.log.span()[0]) == pytest.approx((0, 111.15, 0), abs=0.01)


@pytest.mark.parametrize('is_separate', [False, True])
@pytest.mark.parametrize(
    ('heading', 'good', 'bad'),
    [
        ('fix_quality', 1, 0),
        ('GPS Qual', 4, 6),
        ('fixType', 3, 1),
        ('fix', 3, 1),
        ('fix', '3D', 'none'),
        ('Fix Status', 'RTK Float', 'No Fix'),
        ('status', 'A', 'V'),
        ('gps_mode', 'D', 'N'),
        ('gps_valid', 'True', 'False'),
        ('valid', 1, 0),
        ('status.status', 0, -1),
        ('numSV', 9, 0),
        ('gps_SIV', 9, 0),
        ('mode', 'A', 'N'),
        ('gps_status', 6, 1),
        ('/fix/status/status', 0, -1),
        ('horizontalAccuracy', 4, -1),
    ],
)
def test_a_position_that_is_repeated_without_a_fix_is_not_used(
    load, heading, good, bad, is_separate
):
    rows = [f'{n},46.00{min(n, 2)},8,{good if n < 3 else bad},9' for n in range(5)]
    options = ['log.csv', '--anchors', 'track.csv'] * is_separate
    table = [f'time,lat,lon,{heading},range', *rows]
    inputs = load(*options, track=table, log=['time,range', '1,9'] if is_separate else table)
    times = [time for time, pose in inputs.log.items(Pose) if pose.position[0] > 0]
    assert times == [0, SECOND, 2 * SECOND]


def test_a_column_that_may_deny_a_fix_stops_the_run_however_late_it_does(load):
    log = ['time,lat,lon,range,Stale', *(f'{n},46.5,8,9,{n > 5000}' for n in range(5005))]
    with pytest.raises(InputError, match=r"line 5003: column 'Stale' may say whether.*fix=$"):
        load(log=log)
    assert load('log.csv', '--columns', 'fix=').log.count() == 5005


@pytest.mark.parametrize(
    ('heading', 'cells'),
    [('Fix', range(1, 13)), ('sats', [0] * 12), ('battery_status', [0, 1] * 6), ('hdop', [0] * 12)],
)
def test_a_column_that_only_resembles_one_is_harmless(load, heading, cells):
    log = [f'time,lat,lon,range,{heading}', *(f'{n},46.5,8,9,{c}' for n, c in enumerate(cells))]
    assert load(log=log).log.count() == 12


def test_a_named_searcher_that_has_moved_is_not_held_at_its_last_fix(load):
    log = ['time,anchor,lat,lon,range', '0,S,46.1,8,9', '9,S,46.2,8,9', '19,S,,,9']
    assert load(log=log).log.count() == 2
    assert load('log.csv', '-p', 'anchor_max_speed:=2').log.count() == 3
