"""What a column can be for, and its usual names, without case or punctuation."""

from itertools import product


def _joined(*parts: str) -> tuple[str, ...]:
    """Return every name of one word from each part, in order. A dash is no word."""
    return tuple(''.join(words).replace('-', '') for words in product(*map(str.split, parts)))


_POINTS = '- position poseposition pos poseposeposition point location transformtranslation'
_TURNS = 'q quat quaternion orientation poseorientation poseposeorientation transformrotation'
_CARRIERS = (
    '- gps gnss fix pos position location anchor searcher ship vessel boat transducer drone uav'
)
_RECEIVERS = 'gps gnss fix gpsfix gnssfix position pos location'
_LEVELS = 'msl amsl asl abovesealevel hae'
_CLOCKS = '- utc gmt local gps gnss fix log'
_ANGLES = {
    'latitude': ('latitude lat', 'n s north south', 'ns northsouth nors'),
    'longitude': ('longitude lon long lng', 'e w east west', 'ew eastwest eorw'),
}
"""The names of each, its hemispheres, and the names of a column of those."""
_PARTS = {
    'minutes': 'min mins minute minutes m mm mmmmm decmin decimalminutes arcmin',
    'seconds': 'sec secs second seconds s ss decsec decimalseconds arcsec',
    'hemisphere': 'hemisphere hemi hem dir direction ref indicator ind cardinal sign sgn',
}
_ENDS = {
    'from': ('from source src initiator sender tx tag', 'a 1 i'),
    'to': ('to target destination dst responder receiver rx anchor', 'b 2 j'),
}
"""The names of each end of a link, and the marks that tell it from the other."""

FIX = ('latitude', 'longitude', 'altitude', 'depth')
ANGLE_PARTS = tuple(f'{angle}_{part}' for angle in _ANGLES for part in _PARTS)
FIX_QUALITY = ('fix', 'satellites', 'accuracy')
QUATERNION = ('qx', 'qy', 'qz', 'qw')
STAMPS = _joined('headerstamp stamp timestamp time datetime t rostime unixtime elapsedtime')
"""The names of times that are never just the date of a survey."""

ROLES = {
    'time': (
        *STAMPS,
        *_joined('elapsed utc gmt hhmmss timeofday fixtime'),
        *_joined('utc gmt local', 'time datetime timestamp'),
        *_joined('time datetime timestamp', 'utc gmt local hhmmss'),
        *_joined('unix epoch posix logging', 'time timestamp'),
        'date',
    ),
    'frame_number': _joined('frame', '- number no num nr index idx count'),
    'anchor': _joined('anchor anchorid beacon id headerframeid name beaconid anchorname'),
    'range': ('slantrange', 'range', 'slantdistance', 'distance', 'dist'),
    'travel_time': (
        *_joined('- twoway 2way oneway 1way roundtrip', 'traveltime tt'),
        *_joined('twoway 2way oneway 1way roundtrip flight reply', 'time'),
        *_joined('twtt twt owtt owt rtt tof timeofflight'),
    ),
    'valid': ('valid', 'isvalid', 'validity'),
    **{
        axis: (*_joined(_POINTS, axis), f'{axis}pos', *_joined('translation pose t p prsr', axis))
        for axis in 'xyz'
    },
    'tag': (
        *_joined('tag target robot rover vehicle body rigidbody', '- id name'),
        'childframeid',
    ),
    'yaw': _joined('yaw theta heading psi yawangle posetheta orientation rz'),
    **{role: _joined(f'{_TURNS} rotation rot qrs r', role[1]) for role in QUATERNION},
    **{entry: (entry,) for entry in ('r11', 'r21')},
    **{
        angle: _joined(_CARRIERS, names, f'- dd wgs84 d {sides}')
        + _joined(sides, names)
        + _joined(names, either)
        for angle, (names, sides, either) in _ANGLES.items()
    },
    **{
        f'{angle}_{part}': _joined(_CARRIERS, names, words)
        + (_joined(f'- {names}', either, '- indicator') if part == 'hemisphere' else ())
        for angle, (names, _, either) in _ANGLES.items()
        for part, words in _PARTS.items()
    },
    'altitude': (
        *_joined(_CARRIERS, 'altitude alt elevation elev ele height z', f'- {_LEVELS} wgs84'),
        *_joined(_CARRIERS, f'{_LEVELS} hmsl masl', '- altitude alt height'),
    ),
    'depth': _joined(_CARRIERS, 'depth'),
    'fix': (
        *_joined(
            _RECEIVERS,
            'quality qual type mode status statusstatus valid ok state lock',
            '- indicator',
        ),
        *_joined('fix gpsfix gnssfix hasfix statusstatus'),
    ),
    'satellites': _joined(
        '- gps gnss', '- n num numberof', 'satellites sats sat sv svs siv', '- used count inuse'
    ),
    'accuracy': (
        *_joined(f'- {_RECEIVERS}', '- horizontal horiz hor h', 'accuracy acc'),
        *_joined('gps gnss fix horizontal', 'error uncertainty'),
        *_joined('accuracyhorizontal eph epe ehpe'),
    ),
    **{
        role: _joined(names, '- id anchor node') + _joined('anchor node id', marks)
        for role, (names, marks) in _ENDS.items()
    },
    'position_error': ('positionerror',),
    'frame': ('headerframeid', 'frameid', 'frame'),
}
"""The best name of each comes first."""

TIME_PARTS = {
    part: _joined(_CLOCKS, names) + _joined(names, _CLOCKS)
    for part, names in {
        'date': 'date ddmmyy ddmmyyyy yymmdd yyyymmdd mmddyy mmddyyyy',
        'year': 'year yr yyyy yy',
        'month': 'month mon mo',
        'day': 'day dd dy',
        'day_of_year': 'dayofyear doy jday julianday yday yearday',
        'hour': 'hour hours hr hh',
        'minute': 'minute minutes min mn mm',
        'second': 'second seconds sec secs ss',
        'millisecond': 'millisecond milliseconds msec ms',
    }.items()
}
"""The names of the columns that a time can be spread over."""
