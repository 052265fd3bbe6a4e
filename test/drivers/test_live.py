"""Each driver's messages, compiled, and sent to the node over DDS."""

import pytest
from bags import write_bag
from base_case import TARGET
from drivers.shapes import DRIVERS
from records import bounds_hold


@pytest.mark.parametrize('name', ['dwm1001', 'nooploop', 'marvelmind', 'pozyx', 'crazyflie', 'px4'])
def test_the_driver_gives_the_region(probe, tmp_path, with_driver_msgs, name):
    driver = DRIVERS[name]

    def in_our_namespace(time):
        for topic, *rest in driver.messages_at(time):
            topic = topic.removeprefix('/ID_5722')  # the probe's namespace stands for the tag's
            yield topic if topic.startswith('/gtec') else probe.get_namespace() + topic, *rest

    bag = write_bag(tmp_path / 'bag', in_our_namespace, rounds=300)
    files = driver.write_parameters(tmp_path)
    probe.start({'use_sim_time': True}, files=files, environment=with_driver_msgs)
    probe.play(bag, '--loop', environment=with_driver_msgs)
    bounds = probe.next(probe.bounds, lambda bounds: bounds.anchors_used == driver.ids)
    assert bounds_hold(bounds, TARGET) and bounds.region.size < 0.1
