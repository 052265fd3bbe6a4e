import math
import random

import pytest
from base_case import ANCHORS


@pytest.fixture
def walk(tmp_path, monkeypatch):
    """Write ranges.csv, anchors.csv and truth.csv of a walk at 1 m/s, and work beside them."""
    monkeypatch.chdir(tmp_path)

    def write(count=40, distort=lambda name, distance: distance):
        rng, ranges, truth = random.Random(0), ['time,anchor,range'], ['time,x,y,z']
        for step in range(count):
            time, name = 100 + step / 20, 'ABCD'[step % 4]
            x, y = 5 + 3 * math.cos(time / 3), 4 + 3 * math.sin(time / 3)
            distance = math.dist((x, y), ANCHORS[name]) + rng.uniform(-0.1, 0.1)
            ranges.append(f'{time},{name},{distort(name, distance)}')
            truth.append(f'{time},{x},{y},0')
        anchors = ['anchor,x,y,z', *(f'{name},{x},{y},0' for name, (x, y) in ANCHORS.items())]
        for name, rows in (('ranges', ranges), ('anchors', anchors), ('truth', truth)):
            (tmp_path / f'{name}.csv').write_text('\n'.join(rows) + '\n')
        return 'ranges.csv', '--anchors', 'anchors.csv', '--truth', 'truth.csv'

    return write
