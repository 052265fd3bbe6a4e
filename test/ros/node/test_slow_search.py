"""A ship finds a beacon on the seabed, from NavSatFix and a ping every few minutes."""

import json
import math
import random
import re
from pathlib import Path

import pyproj
import shapely
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from lfr_localizer_msgs.msg import Bounds
from sensor_msgs.msg import NavSatFix, NavSatStatus, Range
from std_msgs.msg import String

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.ros.support import nanoseconds
from lfr_localizer.ros.tools.standard import fix_message, range_message

PAGE = Path(__file__).parents[3] / 'docs' / 'search.md'
BEACON, SCALE = (-17.0, 179.995, -3000.0), 1.006
TO_SPACE = pyproj.Transformer.from_crs('EPSG:4979', 'EPSG:4978').transform


def survey():
    """The time, fix and range of each ping: a circle across the antimeridian, then overhead."""
    draw, time = random.Random(0), 1_700_000_000 * SECOND
    for azimuth, metres in [*((36 * n, 1000) for n in range(10)), (324, 500), (0, 20)]:
        longitude, latitude, _ = pyproj.Geod(ellps='WGS84').fwd(*BEACON[1::-1], azimuth, metres)
        fix, time = (latitude, longitude, 0.0), time + draw.randint(120, 280) * SECOND
        yield time, fix, SCALE * math.dist(TO_SPACE(*fix), TO_SPACE(*BEACON)) + draw.uniform(-4, 4)


def test_the_manuals_survey_maps_the_beacon_without_flapping(probe, tmp_path):
    file = tmp_path / 'ship.yaml'
    file.write_text(re.search(r'(?s)## Live.*?```yaml\n(.*?)```', PAGE.read_text())[1])
    node = probe.start({'use_sim_time': True}, files=[file])
    features = probe.listen(String, 'lfr_localizer/geojson')
    reports = probe.listen(DiagnosticArray, '/diagnostics')
    fixes, pings = probe.publisher(NavSatFix, 'fix'), probe.publisher(Range, 'ping')
    pinged = list(survey())

    def bounds_at(time, send, **pace):
        probe.next(probe.bounds, lambda each: nanoseconds(each.header.stamp) == time, send, **pace)

    def sail(time, fix):
        """The clock goes first, or the fix could seem to be from the future."""
        bounds_at(time, lambda: probe.set_clock(time))
        fixes.publish(fix_message(time, 'gps', fix))

    start = pinged[0][0] - SECOND
    no_fix = fix_message(start, 'gps', (1.0, 1.0, 0.0))
    no_fix.status.status = NavSatStatus.STATUS_NO_FIX
    bounds_at(start, lambda: probe.set_clock(start))
    probe.until(lambda: 'no fix' in node.log, lambda: fixes.publish(no_fix))
    warnings = []
    for time, fix, distance in pinged:
        sail(time - SECOND // 50, fix)
        ping = range_message(time, '', distance)
        # A repeat that is still queued when the clock jumps would arrive minutes late.
        bounds_at(time, lambda ping=ping: pings.publish(ping), period=10)
        warnings.append(node.log.count('[WARN]'))
    end = time + 100 * SECOND
    sail(end, fix)
    report = probe.next(reports, lambda report: nanoseconds(report.header.stamp) == end)
    assert node.log.count('[WARN]') == warnings[2], node.log  # none once the pace is known

    datum = list(pinged[0][1][:2])
    feature = json.loads(probe.since(probe.bounds[-1], features).data)
    area = shapely.geometry.shape(feature['geometry'])
    assert area.contains(shapely.Point(BEACON[1::-1])) and area.length < 2e-3  # 200 m around
    assert feature['properties']['datum'] == datum
    assert node.log.count(f'origin at latitude {datum[0]}, longitude {datum[1]}') == 1
    figures = {pair.key: pair.value for pair in report.status[0].values}
    assert figures['datum'] == f'{datum[0]}, {datum[1]}'
    low, high = (float(figures[f'range_scale_{end}']) for end in ('min', 'max'))
    assert 0.989 < low <= SCALE <= high < 1.011

    def since_second_ping(messages):
        return [each for each in messages if nanoseconds(each.header.stamp) > pinged[1][0]]

    assert {each.status for each in since_second_ping(probe.bounds)} == {Bounds.OK}
    levels = {status.level for each in since_second_ping(reports) for status in each.status}
    assert levels == {DiagnosticStatus.OK}

    # A silence far longer than any so far is the loss of contact.
    sail(end + 3600 * SECOND, fix)
    assert probe.bounds[-1].status == Bounds.STALE
    lost = probe.next(reports, lambda each: each.status[0].level == DiagnosticStatus.WARN)
    assert 'ranges have stopped' in lost.status[0].message
