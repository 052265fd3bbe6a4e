"""The options that several verbs share."""

import argparse
import math
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from lfr_localizer.cli.columns import add_columns
from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.geodesy.degrees import LATITUDE, LONGITUDE, parse_degrees
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.recordings.truth import Sighting
from lfr_localizer.settings.model import Input
from lfr_localizer.tables.layout import FileLayout, Sound
from lfr_localizer.tables.times.calendar import zone_named
from lfr_localizer.tables.units import LENGTH_UNITS, TIME_UNITS, length_unit_of
from lfr_localizer.tables.values import nanoseconds

PICTURES = ('.png', '.svg', '.pdf')
_WAYS = {'one-way': 1, 'two-way': 2}
_LENGTH_OPTIONS = {
    '--columns': 'position_unit',
    '--anchors-columns': 'position_unit',
    '--truth-columns': 'truth_unit',
}


def add_log_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add('logs', nargs='+', type=Path, metavar='LOG', help='a bag, CSV files, or a folder of them')
    add(
        '--anchors',
        type=Path,
        metavar='A.csv',
        help='anchor,x,y,z or latitude and longitude, with a time if they move; or a GPX track',
    )
    add('--odometry', type=Path, metavar='O.csv', help="a robot's own poses: time,x,y,yaw")
    add('--tags', type=Path, metavar='T.csv', help='where its tags are mounted: tag,x,y,z')
    add_columns(parser, '--columns', "the log's columns, by heading or by number from 1")
    add_columns(parser, '--anchors-columns', 'those of --anchors')
    add_columns(parser, '--odometry-columns', 'those of --odometry')
    add_columns(parser, '--tags-columns', 'those of --tags')
    add('--time-unit', choices=TIME_UNITS, help='of every CSV file (default: by heading or size)')
    add(
        '--time-zone',
        type=_zone,
        metavar='ZONE',
        help='of times that state none, as in UTC+2 or Europe/Zurich (default: UTC)',
    )
    _add_length_arguments(parser)
    _add_sound_arguments(parser)


def _add_sound_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group('for a log of travel times').add_argument
    add('--sound-speed', type=_speed, metavar='M/S')
    add('--travel', choices=_WAYS, help='whether they are there and back')
    add('--turnaround', type=_duration, metavar='TIME', help="the beacon's delay, as in 13ms")


def add_survey_arguments(parser: argparse.ArgumentParser) -> None:
    add, form = parser.add_argument, 'from,to,range, or a square table'
    add('links', nargs='?', type=Path, metavar='LINKS', help=f'{form}, or a bag')
    add('--anchors', type=Path, metavar='A.csv', help='anchor,z; and x,y where they are known')
    add('--taped', type=Path, metavar='T.csv', help=f'distances by tape or laser: {form}')
    add_columns(parser, '--links-columns', "the links' columns", '--columns')
    add_columns(parser, '--anchors-columns', 'those of --anchors')
    _add_length_arguments(parser)
    _add_sound_arguments(parser)
    parser.set_defaults(time_unit=None, time_zone=None)


def _add_length_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add('--range-unit', choices=LENGTH_UNITS, help='of ranges in CSV (default: by heading, or m)')
    add('--position-unit', choices=LENGTH_UNITS, help="of anchors' positions in CSV (likewise)")
    add(
        '--no-range',
        type=_numbers,
        action='extend',
        default=[],
        metavar='VALUE,...',
        help='what the sensor sends when it has no range, as in --no-range=0,-1',
    )


def add_parameter_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        '--params',
        action='append',
        default=[],
        type=Path,
        metavar='P.yaml',
        help='a ROS parameter file; a later one overrides an earlier',
    )
    add('-p', action='append', default=[], dest='values', metavar='NAME:=VALUE', help='a parameter')


def add_tracking_arguments(parser: argparse.ArgumentParser) -> None:
    add_log_arguments(parser)
    add_parameter_arguments(parser)
    add = parser.add_argument
    truth = parser.add_mutually_exclusive_group().add_argument
    truth('--truth', type=Path, metavar='T.csv', help='true positions: time,x,y,z,yaw')
    truth('--truth-topic', metavar='TOPIC', help='or a topic of poses in the bag')
    truth(
        '--truth-point',
        type=_point,
        metavar='X,Y[,Z]',
        help='or where it stood; in degrees, as in 46.5N,8.1E,1200',
    )
    add(
        '--truth-offset',
        type=_seconds,
        default=0,
        metavar='SECONDS',
        help="added to the truth's times",
    )
    add_columns(parser, '--truth-columns', "the truth's columns, or its topic's fields")
    add('--truth-unit', choices=LENGTH_UNITS, help='of true positions (default: by heading, or m)')
    add('--truth-body', default='', metavar='ID', help='the target, in a truth of several bodies')


def layout(options: argparse.Namespace, option: str) -> FileLayout:
    """Return what all the options say of the file whose columns `option` names."""
    own: FileLayout = getattr(options, option[2:].replace('-', '_'))
    length = getattr(options, _LENGTH_OPTIONS[option]) if option in _LENGTH_OPTIONS else None
    general = {
        'time': options.time_unit,
        'any_zone': options.time_zone,
        'range': options.range_unit,
    }
    general |= dict.fromkeys((*'xyz', 'altitude', 'depth', 'position_error'), length)
    sound = Sound(options.sound_speed, _WAYS.get(options.travel), options.turnaround)
    units = {role: unit for role, unit in general.items() if unit} | dict(own.units)
    return FileLayout(own.columns, units, tuple(options.no_range), option, sound=sound)


def with_typed_scales(layout: FileLayout, typed: Collection[str], source: Input) -> FileLayout:
    """Add the units that scales given by -p stand for. Those in a file are for a driver's topic."""
    scales = {'range': ('input.scale', source.scale)}
    scales |= dict.fromkeys('xyz', ('input.position_scale', source.position_scale))
    units = {
        role: unit
        for role, (name, scale) in scales.items()
        if name in typed and (unit := length_unit_of(scale))
    }
    return replace(layout, units={**units, **layout.units})


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f'{text} is not a positive number')
    return float(text)


def _zone(text: str) -> str:
    if not zone_named(text):
        raise argparse.ArgumentTypeError(
            f'expected a zone like UTC+2 or Europe/Zurich, not {text!r}'
        )
    return text


def _speed(text: str) -> float:
    if not (found := re.fullmatch(r'[1-9]\d{2,8}(\.\d*)?', text)):
        raise argparse.ArgumentTypeError(f'expected m/s, such as 1500 or 343, not {text!r}')
    return float(found[0])


def _duration(text: str) -> float:
    if not (found := re.fullmatch(r'(\d*\.?\d+) ?(s|ms|us|)', text)):
        raise argparse.ArgumentTypeError(f'expected seconds, or a time like 13ms, not {text!r}')
    return float(found[1]) * TIME_UNITS[found[2] or 's'] / SECOND


def _numbers(text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(',')]
    except ValueError:
        raise argparse.ArgumentTypeError(f'expected numbers, not {text!r}') from None


def _point(text: str) -> Sighting:
    is_fix = bool(re.search('[NS]', text)) and bool(re.search('[EW]', text))
    try:
        first, second, *rest = text.split(',')
        x = parse_degrees(first, LATITUDE) if is_fix else float(first)
        y = parse_degrees(second, LONGITUDE) if is_fix else float(second)
        z = list(map(float, rest))
    except ValueError:
        x, y, z = math.nan, math.nan, []
    if len(z) > 1 or not math.isfinite(x + y + sum(z)):
        raise argparse.ArgumentTypeError(
            f'expected X,Y or X,Y,Z in metres, or a place like 46.5N,8.1E,1200, not {text!r}'
        )
    return Sighting(0, (x, y, z[0] if z else math.nan), frame=GEODETIC if is_fix else '')


def _seconds(text: str) -> int:
    try:
        return nanoseconds(text, '.', SECOND)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f'{text!r} {error}') from None
