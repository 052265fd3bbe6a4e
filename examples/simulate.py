"""Write the simulated logs that the README and the tutorials use: python examples/simulate.py

The hall is that of links.csv. Its radios read 0.12 m long, give or take 5 cm and a slow drift,
and a pillar blocks whichever link passes through it.
"""

import cmath
import math
import random
from datetime import datetime, timedelta, timezone
from pathlib import Path

import gpxpy.gpx
import pyproj

HERE = Path(__file__).parent
ANCHORS = {
    'A': (0, 0, 2.5),
    'B': (10, 0, 2.5),
    'C': (10, 8, 2.5),
    'D': (0, 8, 2.5),
    'E': (5, -1, 1.2),
    'F': (4, 9, 1.2),
}
TAPED = ['AB', 'BC', 'CD', 'AD', 'AC', 'AE', 'BE', 'CF', 'DF']
PILLAR = 0.8 + 0.7j
TAGS = {'front': 0.4, 'rear': -0.4}
HEIGHT = 0.3
BEACON = (46.5588, 8.0431, 2135.0)
START = datetime(2025, 7, 12, 9)
GEOD = pyproj.Geod(ellps='WGS84')
centred = pyproj.Transformer.from_crs('EPSG:4979', 'EPSG:4978').transform


def write(name, header, rows):
    (HERE / name).parent.mkdir(exist_ok=True)
    (HERE / name).write_text('\n'.join([header, *rows]) + '\n')


def tour(time):
    """All over the hall. A place is a complex number."""
    return complex(5 + 3.8 * math.sin(0.19 * time), 4 + 2.8 * math.sin(0.31 * time + 0.5))


def eight(time):
    return complex(5 + 3.2 * math.sin(0.21 * time + 1), 4 + 1.9 * math.sin(0.42 * time + 2))


def facing(path, time):
    step = path(time + 1e-3) - path(time - 1e-3)
    return step / abs(step)


def measured(rng, time, name, place):
    x, y, z = ANCHORS[name]
    link = complex(x, y) - place
    beside = (PILLAR - place) / link
    is_blocked = 0 < beside.real < 1 and abs(beside.imag * link) < 0.12
    error = 0.12 + rng.gauss(0, 0.05) + 0.02 * math.sin(0.3 * time + ord(name))
    return math.hypot(abs(link), z - HEIGHT) + error + is_blocked * rng.uniform(0.3, 1.0)


def walk(name, path, seconds):
    rng, rows = random.Random(name), []
    for step in range(30 * seconds):
        time, anchor = step / 30, 'ABCDEF'[step % 6]
        rows.append(f'{time:.3f},{anchor},{measured(rng, time, anchor, path(time)):.3f}')
    write(name, 'time,anchor,range', rows)


def drive(folder, path, seconds, *, with_truth=False):
    """The wheels read 2 % far, and the yaw drifts."""
    rng, ranges, wheels, truth = random.Random(folder), [], [], []
    for step in range(25 * seconds):
        time, anchor, tag = step / 25, 'ABCDEF'[step // 2 % 6], list(TAGS)[step % 2]
        place = path(time) + TAGS[tag] * facing(path, time)
        ranges.append(f'{time:.2f},{tag},{anchor},{measured(rng, time, anchor, place):.3f}')
    at, turn = 0j, 1 / facing(path, 0)
    for time in (step / 10 for step in range(10 * seconds + 1)):
        here, ahead = path(time), facing(path, time)
        wheels.append(f'{time:.1f},{at.real:.3f},{at.imag:.3f},{cmath.phase(ahead * turn):.4f}')
        truth.append(f'{time:.1f},{here.real:.3f},{here.imag:.3f},0,{cmath.phase(ahead):.4f}')
        at += 1.02 * (path(time + 0.1) - here) * turn
        turn *= cmath.rect(1, rng.gauss(2e-4, 1e-3))
    write(f'{folder}/ranges.csv', 'time,tag,anchor,range', ranges)
    write(f'{folder}/odometry.csv', 'time,x,y,yaw', wheels)
    if with_truth:
        write(f'{folder}/truth.csv', 'time,x,y,z,yaw', truth)


def moved(fix, bearing, metres, rise):
    longitude, latitude, _ = GEOD.fwd(fix[1], fix[0], bearing, metres)
    return latitude, longitude, fix[2] + rise


def searcher(step):
    return moved(
        BEACON, 200 + 5.5 * step, 1500 - 28 * step + 60 * math.sin(step / 3), 5 * step - 230
    )


def sighted(rng, step):
    """A range that is good to 8 m, and a fix that is good to 6 m."""
    distance = math.dist(centred(*searcher(step)), centred(*BEACON)) + rng.uniform(-7.9, 7.9)
    return distance, moved(
        searcher(step), rng.uniform(0, 360), rng.uniform(0, 4), rng.uniform(-4, 4)
    )


def search():
    """Each row has the fix beside the range."""
    rng, time, rows = random.Random(4), START, []
    for step in range(40):
        distance, fix = sighted(rng, step)
        rows.append(f'{time.isoformat()}Z,{fix[0]:.6f},{fix[1]:.6f},{fix[2]:.1f},{distance:.1f}')
        time += timedelta(seconds=rng.randint(120, 240))
    write('search.csv', 'time,latitude,longitude,altitude,range', rows)


def search_with_a_phone():
    """The phone logs in UTC, and the receiver in local time."""
    rng, segment, rows = random.Random(5), gpxpy.gpx.GPXTrackSegment(), []
    for second in range(0, 3300, 10):
        _, (north, east, up) = sighted(rng, second / 100)
        when = (START + timedelta(seconds=second)).replace(tzinfo=timezone.utc)
        segment.points.append(
            gpxpy.gpx.GPXTrackPoint(round(north, 6), round(east, 6), round(up, 1), when)
        )
    for second in range(61, 3300, 120):
        when = START + timedelta(hours=2, seconds=second)
        rows.append(f'{when},{sighted(rng, second / 100)[0]:.1f}')
    write('search/pings.csv', 'time,range', rows)
    gpx = gpxpy.gpx.GPX()
    gpx.creator, gpx.tracks = 'simulate.py', [gpxpy.gpx.GPXTrack()]
    gpx.tracks[0].segments = [segment]
    (HERE / 'search/phone.gpx').write_text(gpx.to_xml(prettyprint=False) + '\n')


if __name__ == '__main__':
    walk('walk.csv', tour, 60)
    walk('next_day.csv', eight, 30)
    drive('robot/first', tour, 45)
    drive('robot/next', eight, 15, with_truth=True)
    write('robot/tags.csv', 'tag,x,y,z', (f'{tag},{x},0,{HEIGHT}' for tag, x in TAGS.items()))
    lengths = (f'{a},{b},{math.dist(ANCHORS[a], ANCHORS[b]):.2f}' for a, b in TAPED)
    write('robot/taped.csv', 'from,to,range', lengths)
    search()
    search_with_a_phone()
