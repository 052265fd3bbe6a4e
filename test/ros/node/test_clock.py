import time

from rclpy.parameter import Parameter
from rclpy.time import Time

from lfr_localizer.ros.node.clock import ClockWatch


def test_a_step_back_of_system_time_is_noticed_once(probe, monkeypatch):
    watch, real = ClockWatch(probe), time.time_ns
    assert not watch.went_back()
    monkeypatch.setattr(time, 'time_ns', lambda: real() - 200_000_000)
    assert [watch.went_back(), watch.went_back()] == [True, False]


def test_a_step_back_of_simulated_time_is_noticed_after_time_has_made_it_up(probe):
    probe.set_parameters([Parameter('use_sim_time', value=True)])
    watch = ClockWatch(probe)
    for seconds, expected in (([10, 11], False), ([12, 11.5, 13], True), ([14], False)):
        for each in seconds:
            probe.get_clock().set_ros_time_override(Time(seconds=each))
        assert watch.went_back() == expected
