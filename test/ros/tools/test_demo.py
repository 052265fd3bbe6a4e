import re
from dataclasses import replace
from types import SimpleNamespace

import pytest
from base_case import START, TARGET, estimate_of
from live import CLI, PATIENCE
from PIL import Image

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.ros.support import BUILD
from lfr_localizer.ros.tools.demo import _judge, _TruePose
from lfr_localizer.scenarios import SCENARIOS
from lfr_localizer.tracking.estimation.heading import Heading


@pytest.mark.parametrize('scenario', SCENARIOS)
def test_every_region_of_the_demo_holds_the_truth(probe, tmp_path, scenario):
    picture = tmp_path / 'demo.png'
    demo = probe.run(*CLI, 'demo', '--scenario', scenario, '--seconds', 4, '-o', picture)
    probe.until(lambda: demo.ended, patience=2 * PATIENCE)
    assert re.search(r'([1-9]\d*) of \1 regions held the truth \(100 %\)\n$', demo.log)
    assert ('waypoints' in demo.log) == (scenario == 'search')
    assert ('heading within' in demo.log) == (scenario == 'robot')
    with Image.open(picture) as image:
        assert image.width > 1000


@pytest.mark.parametrize(('shift', 'yaw', 'held'), [(0, 0.5, 1), (1, 0.5, 0), (0, 2.0, 0)])
def test_the_demo_counts_a_wrong_position_or_heading_as_a_miss(shift, yaw, held):
    estimate = replace(estimate_of(), heading=Heading(((0.0, 1.0),), 0.5))
    truth = [_TruePose(t, TARGET[0] + shift, TARGET[1], 0.0, yaw) for t in (START, START + SECOND)]
    heard = SimpleNamespace(truth=truth, headings={estimate.time: BUILD.heading(estimate)})
    assert _judge('robot', [BUILD.bounds(estimate)], heard)[1:] == (held, 1)
