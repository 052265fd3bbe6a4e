"""Nav2's parameters after our edits, as ROS's own parser reads them."""

import os
from pathlib import Path

import pytest
from rclpy.node import Node

SAMPLE = Path(__file__).parents[2] / 'examples' / 'robot' / 'nav2_params.yaml'
STOCK = [
    file
    for prefix in os.getenv('AMENT_PREFIX_PATH', '').split(os.pathsep)
    for file in Path(prefix).glob('share/nav2_bringup/params/nav2_params.yaml')
] + [*map(Path, filter(None, os.getenv('LFR_NAV2_PARAMS', '').split(os.pathsep)))]
ALL = '--localize', '--keepout', '--no-scan'


@pytest.fixture(autouse=True)
def _folder(ros, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def loaded(file, name):
    node = Node(
        name,
        namespace=name if name.endswith('costmap') else '',
        cli_args=['--ros-args', '--params-file', str(file)],
        automatically_declare_parameters_from_overrides=True,
    )
    values = {key: each.value for key, each in node.get_parameters_by_prefix('').items()}
    node.destroy_node()
    return values


@pytest.mark.parametrize('file', [SAMPLE, *STOCK], ids=str)
def test_every_recipe_at_once_keeps_the_rest_and_can_be_repeated(cli, file):
    assert cli('nav2', file, *ALL, '-o', 'out.yaml').output
    for name in ('local_costmap', 'global_costmap'):
        before, after = loaded(file, name), loaded('out.yaml', name)
        assert after['filters'] == [*before.get('filters', []), 'target_filter']
        assert after['plugins'] == [each for each in before['plugins'] if each != 'static_layer']
        assert all(isinstance(v, bool) for key, v in after.items() if key.endswith('.enabled'))
        topic = loaded('out.yaml', 'lfr_filter_info')['filter_info_topic']
        assert after['target_filter.filter_info_topic'] == topic
        edited = ('filters', 'plugins', 'filter.enabled', 'track_unknown_space')
        assert all(after[key] == v for key, v in before.items() if not key.endswith(edited))
    assert after['rolling_window'] is True and type(after['width']) is int
    monitor = loaded('out.yaml', 'collision_monitor')
    assert not any(monitor[f'{name}.enabled'] for name in monitor.get('observation_sources', []))
    assert monitor.get('observation_sources') == loaded(file, 'collision_monitor').get(
        'observation_sources'
    )
    assert loaded(file, 'controller_server')
    assert loaded(file, 'controller_server') == loaded('out.yaml', 'controller_server')
    assert cli('nav2', 'out.yaml', *ALL, '-o', 'again.yaml').output == 'Wrote again.yaml\n'
    assert Path('again.yaml').read_text() == Path('out.yaml').read_text()


def test_a_users_own_choices_and_comments_stay(cli):
    Path('own.yaml').write_text(
        SAMPLE.read_text().replace('KEEPOUT_ZONE_ENABLED', 'True'), 'utf-16'
    )
    assert cli('nav2', 'own.yaml', '--localize', '--map', '-o', 'out.yaml').output
    expected = loaded(SAMPLE, 'global_costmap') | {'keepout_filter.enabled': True}
    assert loaded('out.yaml', 'global_costmap') == expected | {'initial_transform_timeout': 600.0}
    assert '# as from Kilted on' in Path('out.yaml').read_text()


def test_placeholders_are_left_to_the_launch_file_that_fills_them_in(cli):
    assert cli('nav2', SAMPLE, '--keepout', '-o', 'out.yaml').output
    assert loaded('out.yaml', 'global_costmap')['keepout_filter.enabled'] == 'KEEPOUT_ZONE_ENABLED'


@pytest.mark.parametrize(
    ('old', 'new', 'cause'),
    [
        ('local_costmap', 'other', 'has no local_costmap'),
        ('[scan]', '[scan', 'is not valid YAML'),
        ('[keepout_filter]', '7', 'filters must be a list'),
        (', obstacle_layer, inflation_layer', '', 'no plugins that work without a map'),
    ],
)
def test_a_bad_file_is_refused(cli, old, new, cause):
    Path('bad.yaml').write_text(SAMPLE.read_text().replace(old, new))
    assert cause in cli('nav2', 'bad.yaml', *ALL, '-o', 'out.yaml').refusal
    assert 'is an input' in cli('nav2', 'bad.yaml', *ALL, '-o', 'bad.yaml').refusal
    assert list(Path().iterdir()) == [Path('bad.yaml')]
