"""The base case as each driver would publish it, with the parameters that read it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bags import header, point
from base_case import ANCHORS, BOUNDS, RANGES, positions

from lfr_localizer.settings.files import format_parameters

SHIPPED = Path(__file__).parents[2] / 'config' / 'drivers'
NUMBERED = list(zip(range(4), ANCHORS.values(), RANGES.values(), strict=True))
FIXED = positions({number: at for number, at, _ in NUMBERED})
DRIVERS = {}


@dataclass(frozen=True)
class Driver:
    name: str
    messages_at: Callable
    parameters: dict
    ids: list

    def write_parameters(self, folder):
        """The shipped file if there is one, and a file of what a user would add to it."""
        own = folder / 'own.yaml'
        own.write_text(format_parameters(BOUNDS | self.parameters, []))
        return [*SHIPPED.glob(f'{self.name}.yaml'), own]


def driver(parameters, ids='0123'):
    def register(function):
        DRIVERS[function.__name__] = Driver(function.__name__, function, parameters, sorted(ids))

    return register


def mapped(kind, **paths):
    return {'input.type': f'driver_msgs/{kind}'} | {f'input.{k}': v for k, v in paths.items()}


OWN_TOPICS = {
    f'anchors.{n}.{kind}_topic': f'/{kind}_{n}' for n in '0123' for kind in ('range', 'pose')
}
DWM_IDS = ['1151', '0123', '12E4', '6A23']


@driver(OWN_TOPICS)
def tiers(time):
    for number, at, distance in NUMBERED:
        yield f'/pose_{number}', 'geometry_msgs/PoseStamped', {'pose': {'position': point(at)}}
        yield f'/range_{number}', 'sensor_msgs/Range', {'header': header(time), 'range': distance}


@driver(OWN_TOPICS | {'input.type': 'std_msgs/Float64'})
def tiers_dwm1001(time):
    for number, at, distance in NUMBERED:
        yield f'/pose_{number}', 'geometry_msgs/PoseStamped', {'pose': {'position': point(at)}}
        yield f'/range_{number}', 'std_msgs/Float64', {'data': distance}


@driver(mapped('UWBMeas'), DWM_IDS)
def dwm1001(time):
    entries = [{'id': DWM_IDS[n], 'location': point(at), 'dist': d} for n, at, d in NUMBERED]
    yield '/ID_5722/distances', 'driver_msgs/UWBMeas', {'measurements': []}
    yield '/ID_5722/distances', 'driver_msgs/UWBMeas', {'measurements': entries}


@driver(mapped('LinktrackNodeframe2') | FIXED)
def nooploop(time):
    frame = {'local_time': 1234, 'nodes': [{'id': n, 'dis': d} for n, _, d in NUMBERED]}
    frame['nodes'].append({'id': 0, 'dis': 0.0})
    yield '/nlink_linktrack_nodeframe2', 'driver_msgs/LinktrackNodeframe2', frame


@driver(mapped('LinktrackTagframe0', range='dis_arr[]', anchor='@index', valid='dis_arr[]') | FIXED)
def nooploop_tag(time):
    yield '/ranges', 'driver_msgs/LinktrackTagframe0', {'dis_arr': [*RANGES.values(), 0, 0, 0, 0]}


@driver(mapped('BeaconDistance') | {'poses.type': 'driver_msgs/BeaconPositionAddressed'})
def marvelmind(time):
    for number, (x, y), distance in NUMBERED:
        beacon = {'address': number, 'x_m': x, 'y_m': y}
        yield '/beacons_pos_addressed', 'driver_msgs/BeaconPositionAddressed', beacon
        reading = {'address_beacon': number, 'distance_m': distance}
        yield '/beacon_raw_distance', 'driver_msgs/BeaconDistance', reading
        yield '/beacon_raw_distance', 'driver_msgs/BeaconDistance', reading | {'distance_m': 0.0}


@driver(mapped('Ranging') | {'anchors.0x6A23.position_error': 0.01}, [*'012', '0x6A23'])
def pozyx(time):
    ids = [0, 1, 2, 0x6A23]
    markers = [{'id': ids[n], 'pose': {'position': point(at)}} for n, at, _ in NUMBERED]
    markers.append({'id': 1, 'action': 3})
    yield '/gtec/toa/anchors', 'visualization_msgs/MarkerArray', {'markers': markers}
    for number, _, distance in NUMBERED:
        reading = {'anchor_id': ids[number], 'range': round(1000 * distance)}
        yield '/gtec/uwb/ranging/pozyx', 'driver_msgs/Ranging', reading
        yield '/gtec/uwb/ranging/pozyx', 'driver_msgs/Ranging', reading | {'range': 0}


@driver(mapped('RangeStamped', range='range', anchor='to_id', tag='from_id', tag_value=7) | FIXED)
def uwb_ros(time):
    for number, _, distance in NUMBERED:
        for tag, value in ((7, distance), (8, 50.0)):
            reading = {'header': header(time), 'from_id': tag, 'to_id': number, 'range': value}
            yield '/ranges', 'driver_msgs/RangeStamped', reading


@driver(mapped('RangeArray', range='ranges[]', anchor='@index', valid='valid[]') | FIXED, '013')
def crazyflie(time):
    ranges = list((RANGES | {'C': 50.0}).values())
    yield '/ranges', 'driver_msgs/RangeArray', {'ranges': ranges, 'valid': [1, 1, 0, 1]}


@driver(
    mapped('SensorUwb', range='distance', anchor='mac_dest', valid='status', valid_value=0) | FIXED
)
def px4(time):
    for number, _, distance in NUMBERED:
        for status, value in ((0, distance), (33, 50.0)):
            reading = {'timestamp': 99, 'mac_dest': number, 'status': status, 'distance': value}
            yield '/ranges', 'driver_msgs/SensorUwb', reading


@driver(
    mapped('SeatracRec', range='range_dist', anchor='src_id', valid='range_valid', scale=0.1)
    | FIXED
)
def seatrac(time):
    for number, _, distance in NUMBERED:
        reading = {'header': header(time), 'src_id': number, 'range_dist': round(10 * distance)}
        yield '/ranges', 'driver_msgs/SeatracRec', reading | {'range_valid': True}
        yield '/ranges', 'driver_msgs/SeatracRec', reading | {'range_dist': 500}


@driver(mapped('PingReply', range='owtt', anchor='src', scale=1500) | FIXED)
def acomms(time):
    for number, _, distance in NUMBERED:
        reading = {'header': header(time), 'src': number, 'owtt': distance / 1500}
        yield '/ranges', 'driver_msgs/PingReply', reading


@driver({'poses.topic': '/tf', 'poses.type': 'tf2_msgs/TFMessage'})
def transforms(time):
    frames = [
        {
            'header': header(time, 'map'),
            'child_frame_id': str(n),
            'transform': {'translation': point(at)},
        }
        for n, at, _ in NUMBERED
    ]
    yield '/tf', 'tf2_msgs/TFMessage', {'transforms': frames}
    for number, _, distance in NUMBERED:
        reading = {'header': header(time, str(number)), 'range': distance}
        yield '/ranges', 'sensor_msgs/Range', reading
