import time

from rclpy.parameter import Parameter
from rclpy.time import Time

from lfr_localizer.decoding.readings import SECOND
from lfr_localizer.ros.node.clock import ClockWatch, QueueTime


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


def test_a_wait_in_the_queue_is_no_longer_than_simulated_time_has_run(probe, monkeypatch):
    queue_time = QueueTime(probe)
    assert queue_time.on_node_clock(SECOND) == SECOND
    probe.set_parameters([Parameter('use_sim_time', value=True)])

    def wait_of(waited, *, steady, simulated):
        probe.get_clock().set_ros_time_override(Time(seconds=simulated))
        with monkeypatch.context() as patch:
            patch.setattr(time, 'monotonic_ns', lambda: steady * SECOND)
            return queue_time.on_node_clock(waited * SECOND) / SECOND

    assert wait_of(1, steady=10, simulated=100) == 1  # nothing earlier is known
    assert wait_of(2, steady=20, simulated=100) == 0  # paused
    assert wait_of(2, steady=30, simulated=100.5) == 0.5  # slow
    assert wait_of(2, steady=40, simulated=110.5) == 2  # in real time
    assert wait_of(3, steady=41, simulated=111.5) == 3  # it came before the last was handled
    assert wait_of(2, steady=50, simulated=50) == 2  # stepped back
