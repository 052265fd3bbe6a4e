"""The searcher, between a real localizer and an action server with Nav2's manners."""

import json
import signal
from pathlib import Path

import shapely
from action_msgs.srv import CancelGoal
from base_case import BOUNDS, PARAMETERS, RANGES, positions, ranges_to
from std_msgs.msg import String

from lfr_localizer.ros.support import latched, vertices

NAVIGATOR = Path(__file__).with_name('navigator.py')
SHIPPED = Path(__file__).parents[2] / 'config' / 'nav2' / 'search.yaml'


def start(probe, environment, navigator, searcher, ranges=RANGES):
    """Returns the searcher, and a function that lists the goals that have met a fate."""
    heard = probe.listen(String, 'events', latched(1000))
    probe.start(
        navigator | {'folder': probe.folder}, program=(NAVIGATOR, 'server'), environment=environment
    )
    options = {'program': (NAVIGATOR, 'searcher'), 'files': [SHIPPED], 'environment': environment}

    def goals(fate):
        events = (json.loads(each.data) for each in heard)
        return [(x, y) for event, x, y in events if event == fate]

    # A reply is lost until discovery is done, which a refusal that gets through shows it to be.
    process = probe.start(searcher, **options)
    probe.until(lambda: 'Nav2 refuses goals' in process.log, lambda: probe.send(ranges))
    (probe.folder / 'active').touch()
    return process, goals


def test_both_mirror_images_are_searched_once_though_one_is_blocked(probe, with_driver_msgs):
    probe.start(BOUNDS | positions({'A': (0, 0), 'B': (5, 0), 'C': (10, 0)}), files=[SHIPPED])
    ranges = {'A': 5.0, 'B': 4.4721, 'C': 8.0623}
    parts = [shapely.Polygon(vertices(part, 2)) for part in probe.region(ranges).parts]
    searcher, goals = start(
        probe, with_driver_msgs, {'blocked_below_y': 0.0}, {'sweep_width': 0.5}, ranges
    )

    def is_over():
        tally = f'reached {len(goals("succeed"))} goals and missed {len(goals("abort"))}'
        return tally in searcher.log

    probe.until(is_over, lambda: probe.send(ranges))
    assert len(set(goals('started'))) == len(goals('started'))
    for fate, part in zip(
        ('abort', 'succeed'), sorted(parts, key=lambda p: p.bounds[1]), strict=True
    ):
        assert shapely.MultiPoint(goals(fate)).buffer(0.251).covers(part)
    assert 'could not reach' in searcher.log


def test_a_goal_follows_the_region_and_ctrl_c_stops_the_robot(probe, with_driver_msgs):
    probe.start(PARAMETERS | {'max_speed': 0.5})
    first, second = (3.5, 2.0), (8.0, 6.0)
    searcher, goals = start(probe, with_driver_msgs, {'seconds': 600.0}, {}, ranges_to(first))
    for target in (first, second):
        near, ranges = shapely.Point(target).buffer(2).contains, ranges_to(target)
        probe.until(
            lambda near=near: any(map(near, map(shapely.Point, goals('started')[-1:]))),
            lambda ranges=ranges: probe.send(ranges),
        )
    assert searcher.interrupt() == 0 and 'could not reach' not in searcher.log
    assert probe.until(lambda: goals('canceled')) == goals('started')[-1:]


def test_ctrl_c_cancels_a_goal_that_nav2_has_yet_to_accept(probe, with_driver_msgs):
    probe.start()
    (pondering := probe.folder / 'pondering').touch()
    searcher, goals = start(probe, with_driver_msgs, {'seconds': 600.0}, {})
    probe.until(lambda: goals('asked'), probe.send)
    searcher.popen.send_signal(signal.SIGINT)
    pondering.unlink()
    probe.until(lambda: searcher.ended)
    assert probe.until(lambda: goals('canceled')) == goals('started')[-1:]


def test_an_operator_who_cancels_the_goal_ends_the_search(probe, with_driver_msgs):
    probe.start()
    searcher, goals = start(probe, with_driver_msgs, {'seconds': 600.0}, {})
    probe.until(lambda: goals('started'), probe.send)
    client = probe.create_client(CancelGoal, 'navigate_to_pose/_action/cancel_goal')
    assert probe.until(
        lambda: 'the search has ended' in searcher.log,
        lambda: client.call_async(CancelGoal.Request()),
        period=0.25,
    )
