"""From a CSV file of fixes and ranges to maps, each read back by another library."""

import html
import json
import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import fastkml
import geojson
import gpxpy
import numpy as np
import pyproj
import pytest
import shapely
from rosbags.highlevel import AnyReader

from lfr_localizer.settings.files import read_parameters

GEOD = pyproj.Geod(ellps='WGS84')
CENTRED = pyproj.Transformer.from_crs('EPSG:4979', 'EPSG:4978').transform
BEACON = (80.0, 179.99999, -900.0)
NAME = 'Ø <b>&amp;"]]><!--<script>{js}'
LOG = f'{NAME}.csv'
BOUNDS = ('-pnoise.min:=-3', '-pnoise.max:=3', '-pmax_speed:=0', '-pworkspace.z:=[-905, -895]')
BROWSER = shutil.which('chromium') or shutil.which('google-chrome')


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_survey(count=8, radius=2000):
    """A ship rounds the beacon, across the antimeridian."""
    rows, rng = ['time,lat,lon,range'], np.random.default_rng(count)
    for step in range(count):
        east, north, _ = GEOD.fwd(*BEACON[1::-1], 20 + 340 * step / count, radius + 50 * step)
        distance = math.dist(CENTRED(north, east, 0), CENTRED(*BEACON)) + rng.uniform(-2.9, 2.9)
        rows.append(f'{600 * step},{north},{east},{distance}')
    Path(LOG).write_text('\n'.join(rows))


def read_gpx(text):
    file = gpxpy.parse(text)

    def corners(points):
        assert all(-180 <= point.longitude < 180 for point in points)
        return [(point.longitude, point.latitude) for point in points]

    shapes = [(point.name, shapely.Point(corners([point]))) for point in file.waypoints]
    shapes += [(route.name, shapely.LineString(corners(route.points))) for route in file.routes]
    for track in file.tracks:
        edge, *holes = (corners(segment.points) for segment in track.segments)
        is_closed = edge[0] == edge[-1]
        shapes.append(
            (track.name, shapely.Polygon(edge, holes) if is_closed else shapely.LineString(edge))
        )
    return shapes


def read_kml(text):
    (document,) = fastkml.KML.from_string(text.encode()).features
    return [(mark.name, shapely.geometry.shape(mark.geometry)) for mark in document.features]


def read_caltopo(text):
    collection = geojson.loads(text)
    assert collection.is_valid
    for feature in collection.features:
        assert feature.properties['class'] == (
            'Marker' if feature.geometry.type == 'Point' else 'Shape'
        )
    shapes = map(shapely.geometry.shape, json.loads(text)['features'])  # with all their digits
    return list(zip((f.properties['title'] for f in collection.features), shapes, strict=True))


def on_earth(record):
    """Points all over the edges of a record's parts, at the lowest and highest altitude."""
    north, east = record['datum']
    steps = f'+step +inv +proj=topocentric +lat_0={north} +lon_0={east} +step +inv +proj=cart'
    to_earth = pyproj.Transformer.from_pipeline(f'+proj=pipeline +ellps=WGS84 {steps}').transform
    rings = [shapely.LinearRing(part['vertices']) for part in record['parts']]
    x, y = shapely.get_coordinates(shapely.segmentize(rings, record['radius'] / 20)).T
    return np.hstack([to_earth(x, y, z - (x * x + y * y) / 12.8e6)[:2] for z in (-905, -895)])


@pytest.mark.parametrize('count', [1, 8])
@pytest.mark.parametrize(
    ('suffix', 'read'), [('gpx', read_gpx), ('kml', read_kml), ('json', read_caltopo)]
)
def test_a_map_covers_the_region(cli, suffix, read, count):
    write_survey(count)
    cli('replay', LOG, *BOUNDS, '-o', 'run.jsonl')
    record = json.loads(Path('run.jsonl').read_text().splitlines()[-1])
    result = cli('replay', LOG, *BOUNDS, '-o', f'map.{suffix}')
    text = Path(f'map.{suffix}').read_text('utf-8')
    shapes, edge = read(text), on_earth(record)
    assert not result.err and f'{record["datum"][0]:.6f}, {record["datum"][1]:.6f}' in text

    def named(start):
        return shapely.union_all([shape for name, shape in shapes if name.startswith(start)])

    assert shapely.intersects_xy(named('Region'), *edge).all()
    assert named('Region').covers(shapely.Point(BEACON[1::-1]))
    area = sum(abs(GEOD.geometry_area_perimeter(p)[0]) for p in shapely.get_parts(named('Region')))
    assert area < 1.2 * sum(part['size'] for part in record['parts'])
    assert named('Best guess').coords[0] == pytest.approx(record['estimate_geodetic'][::-1])
    assert 0 < named('Sweep').length < 10  # degrees, so not round the world
    assert not named(f'Track of {NAME}' if count > 1 else f'Anchor {NAME}').is_empty

    last = result.out.splitlines()[-1]
    north, east, radius = map(float, re.match(r'look at: +(.+), (\S+) \(.* (\S+) m', last).groups())
    farthest = GEOD.inv(*np.tile([[east], [north]], edge.shape[1]), *edge)[2].max()
    assert farthest <= radius < 1.02 * farthest + 0.3


def test_a_map_needs_a_place_on_earth_and_a_region(cli, walk):
    result = cli('replay', *walk(), *BOUNDS[:3], '-o', 'map.gpx')
    assert 'a map needs the parameter geo.datum' in result.err
    write_survey(1)
    result = cli('replay', LOG, *BOUNDS[:3], '-pworkspace.z:=[-9000, -8000]', '-o', 'map.gpx')
    assert 'no update has a region' in result.err and not Path('map.gpx').exists()


def test_a_bag_states_its_datum(cli):
    write_survey(2)
    cli('replay', LOG, *BOUNDS, '-pgeo.datum:=[80.01, -179.9]', '-o', 'bag')
    with AnyReader([Path('bag')]) as bag:
        ((topic, _, data),) = bag.messages(bag.topics['/lfr_localizer/datum'].connections)
        fix = bag.deserialize(data, topic.msgtype)
    assert (fix.latitude, fix.longitude) == (80.01, -179.9)


def test_calibrate_writes_the_datum_and_altitudes(cli):
    write_survey(45, radius=15000)
    truth = ('--truth-point', '80N,179.99999E,-900')
    cli('calibrate', LOG, *truth, '-pmax_outliers:=0', '-psmoothing.size:=1', '-o', 'fit.yaml')
    values = read_parameters(Path('fit.yaml'))
    assert list(map(float, values['workspace.z'])) == pytest.approx([-900, -900], abs=0.1)
    assert len(values['geo.datum']) == 2
    assert '45 of 45 updates held' in cli('replay', LOG, '--params', 'fit.yaml', *truth).out


VISIT = """
<script>
  const pick = (selector) => document.querySelector(selector);
  const look = () => ({
    when: pick('#when').textContent,
    place: pick('#places input').value,
    reach: pick('#reach').textContent,
    label: pick('#map text').textContent,
    pixels: pick('#map .region').getBBox().width,
    scale: [pick('#scale').textContent, pick('#scale').getBoundingClientRect().width],
  });
  const seen = { title: pick('h1').textContent, last: look() };
  pick('#places button').click();
  seen.selected = pick('#places input').selectionEnd - pick('#places input').selectionStart;
  pick('#zoom-out').click();
  seen.farther = look();
  pick('#fit-region').click();
  pick('#time').value = 0;
  pick('#time').dispatchEvent(new Event('input'));
  seen.first = look();
  seen.fetched = performance.getEntriesByType('resource').length;
  document.body.appendChild(document.createElement('pre')).textContent = JSON.stringify(seen);
</script>
"""


@pytest.mark.skipif(not BROWSER, reason='install chromium')
def test_the_page_works_in_a_browser_with_no_network(cli, tmp_path):
    write_survey()
    said = cli('replay', LOG, *BOUNDS, '-o', 'map.html').out.splitlines()[-1]
    Path('visit.html').write_text(Path('map.html').read_text('utf-8') + VISIT, 'utf-8')
    flags = ['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync']
    flags += ['--disable-background-networking', '--disable-component-update']
    flags += ['--host-resolver-rules=MAP * ~NOTFOUND', f'--user-data-dir={tmp_path / "profile"}']
    flags += ['--no-sandbox'] * (os.geteuid() == 0)
    command = [BROWSER, *flags, '--dump-dom', (tmp_path / 'visit.html').as_uri()]
    page = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    seen = json.loads(html.unescape(re.search('<pre>(.*)</pre>', page)[1]))

    first, last = seen['first'], seen['last']
    assert (seen['title'], last['label'], seen['fetched']) == (LOG, NAME, 0)
    assert last['place'] in said and said.endswith(last['reach'][len('The target is ') : -1])
    assert seen['selected'] == len(last['place'])
    assert (first['when'], last['when']) == ('0.0 s OK', '1:10:00 OK')
    assert seen['farther']['pixels'] == pytest.approx(last['pixels'] / 2, abs=1)
    (length, unit), bar = first['scale'][0].split(), first['scale'][1]
    across = first['pixels'] / bar * float(length) * {'m': 1, 'km': 1000}[unit]
    assert across == pytest.approx(4000, rel=0.02)  # the first ring


def test_a_long_sweep_is_cut_into_routes_that_a_handheld_takes(cli):
    write_survey(count=3)
    for name in ('map.gpx', 'map.kml'):
        assert cli('replay', LOG, *BOUNDS, '--sweep-width', '0.01', '-o', name).output
    routes, whole = (
        [
            (name, list(line.coords))
            for name, line in read(Path(file).read_text())
            if 'Sweep' in name
        ]
        for read, file in ((read_gpx, 'map.gpx'), (read_kml, 'map.kml'))
    )
    assert max(len(points) for _, points in routes) == 250
    assert len({name[:10] for name, _ in routes}) == len(routes)
    legs, expected = (sum(len(points) - 1 for _, points in each) for each in (routes, whole))
    assert legs == expected
