import re

import pytest
from live import CLI
from PIL import Image

from lfr_localizer.scenarios import SCENARIOS


@pytest.mark.parametrize('scenario', SCENARIOS)
def test_every_region_of_the_demo_holds_the_truth(probe, tmp_path, scenario):
    picture = tmp_path / 'demo.png'
    demo = probe.run(*CLI, 'demo', '--scenario', scenario, '--seconds', 4, '-o', picture)
    probe.until(lambda: demo.ended)
    assert re.search(r'(\d\d+) of \1 regions held the truth \(100 %\)\n$', demo.log)
    assert ('waypoints' in demo.log) == (scenario == 'search')
    assert ('heading within' in demo.log) == (scenario == 'robot')
    with Image.open(picture) as image:
        assert image.width > 1000
