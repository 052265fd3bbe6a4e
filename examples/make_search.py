"""Write search.csv: a simulated two-hour search for a beacon at 46.55880 N, 8.04310 E, 2135 m.

A walker takes a range every two to four minutes. It is good to 8 m, and the GPS fix to 6 m.
"""

import math
import random
from datetime import datetime, timedelta
from pathlib import Path

import pyproj

BEACON = (46.5588, 8.0431, 2135.0)
GEOD = pyproj.Geod(ellps='WGS84')
centred = pyproj.Transformer.from_crs('EPSG:4979', 'EPSG:4978').transform
rng = random.Random(4)


def moved(fix, bearing, metres, rise):
    longitude, latitude, _ = GEOD.fwd(fix[1], fix[0], bearing, metres)
    return latitude, longitude, fix[2] + rise


time, rows = datetime(2025, 7, 12, 9), ['time,latitude,longitude,altitude,range']
for step in range(40):
    bearing, metres = 200 + 5.5 * step, 1500 - 28 * step + 60 * math.sin(step / 3)
    walker = moved(BEACON, bearing, metres, 5 * step - 230)
    distance = math.dist(centred(*walker), centred(*BEACON)) + rng.uniform(-7.9, 7.9)
    fix = moved(walker, rng.uniform(0, 360), rng.uniform(0, 4), rng.uniform(-4, 4))
    rows.append(f'{time.isoformat()}Z,{fix[0]:.6f},{fix[1]:.6f},{fix[2]:.1f},{distance:.1f}')
    time += timedelta(seconds=rng.randint(120, 240))
Path(__file__).with_name('search.csv').write_text('\n'.join(rows) + '\n')
