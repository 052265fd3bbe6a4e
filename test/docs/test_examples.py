"""The manual's commands and examples work as printed."""

import importlib.util
import re
import runpy
import shutil
from pathlib import Path

import pytest
from base_case import BOUNDS, TARGET, estimate_of
from figures import FIGURES
from lfr_localizer_msgs.msg import Heading
from live import NODE, PATIENCE
from pages import PAGES, ROOT, blocks, commands, pictures, steps
from parameter_table import FITTED, YOURS

from lfr_localizer.cli import make_parser
from lfr_localizer.ros.support import BUILD, latched
from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.parameters import definition, parse

README = ROOT / 'README.md'
ROBOT = ROOT / 'docs' / 'tutorials' / 'robot.md'
NODES = {
    'lfr_localizer_node': 'localizer',
    'lfr_sweep_planner': 'planner',
    'lfr_nav2_search': 'searcher',
}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ('config', 'examples'):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def follow(cli, page):
    """Figures may differ between machines, so only the start of each line is compared."""
    for step in steps(page):
        results = [cli(*words) for words in step.commands]
        assert results[-1].status == (step.output or '').startswith('error: '), results[-1].err
        assert not any(result.status for result in results[:-1])
        if step.output is not None:
            lines = [line for each in results for line in (each.out + each.err).splitlines()]
            assert starts(lines) == starts(step.output.splitlines()), 'run docs/tools/redraw.py'
    for picture in pictures(page):
        made = (Path(picture.name), Path(f'{picture.stem}.html'))
        assert picture.stem in (*FIGURES, 'gain') or any(map(Path.exists, made))


def starts(lines):
    return sorted(re.sub(r'\d', '0', line.split()[0]) for line in lines)


@pytest.mark.parametrize(
    'page',
    [page for page in PAGES if page not in (README, ROBOT) and any(steps(page))],
    ids=lambda p: p.name,
)
def test_the_commands_of_a_page_run_in_order(checkout, cli, page):
    follow(cli, page)


def test_the_first_run_gives_small_regions_that_hold_the_simulated_path(checkout, cli):
    follow(cli, README)
    path = runpy.run_path('examples/simulate.py')['eight']
    rows = [f'{k / 30},{path(k / 30).real},{path(k / 30).imag},0.3' for k in range(901)]
    Path('truth.csv').write_text('\n'.join(['time,x,y,z', *rows]))
    report = cli('replay', 'examples/next_day.csv', '--params', 'site.yaml', '--truth', 'truth.csv')
    assert '900 of 900 updates held' in report.output
    assert float(re.search(r'median area ([\d.]+)', report.output)[1]) <= 0.8


def test_the_robots_tutorial_leads_to_a_live_heading_that_is_narrow_enough(checkout, cli, probe):
    follow(cli, ROBOT)
    names = read_parameters(Path('robot.yaml'))
    assert names and all(YOURS.fullmatch(name) or FITTED.fullmatch(name) for name in names)
    (node,), (play,) = (commands(start, [ROBOT]) for start in ('lfr_localizer_node', '.* play'))
    headings = probe.listen(Heading, '/lfr_localizer/heading', latched(1000))
    probe.run(*NODE, 'localizer', *node[1:])
    probe.play(*play[2:])
    probe.until(
        lambda: any(0 < sum(h.upper) - sum(h.lower) < 2 for h in headings), patience=3 * PATIENCE
    )


@pytest.mark.parametrize(
    'words',
    commands('ros2 run lfr_|lfr_localizer_node', [page for page in PAGES if page != ROBOT]),
    ids=' '.join,
)
def test_a_node_starts(checkout, probe, words):
    start = words.index('--ros-args')
    namespace = probe.get_namespace()
    probe.run(*NODE, NODES[words[start - 1]], *words[start:], '-r', f'__ns:={namespace}')
    if 'lfr_nav2_search' in words and not importlib.util.find_spec('nav2_msgs'):
        node = probe.processes.pop()
        probe.until(lambda: node.ended)
        assert node.log == 'error: nav2_msgs is not installed; install Nav2, and source it\n'
        return
    assert probe.until(
        lambda: [at for _, at in probe.get_node_names_and_namespaces()].count(namespace) > 1
    )


def test_other_commands_name_what_exists():
    ours, launches, settings, makes = map(
        commands, ('lfr-localizer', 'ros2 launch', 'ros2 param set', 'make')
    )
    assert ours and launches and settings and makes
    for words in ours:
        make_parser().parse_args(words[1:])  # which exits on an unknown flag
    for _, _, _, file, *arguments in launches:
        source = (ROOT / 'launch' / file).read_text()
        declared = re.findall(r"DeclareLaunchArgument\(\s*'(\w+)'", source)
        assert {each.split(':=')[0] for each in arguments} <= set(declared)
    assert all(definition(words[4]) for words in settings)
    targets = re.findall(r'(?m)^(\w+):', (ROOT / 'Makefile').read_text())
    assert {words[1] for words in makes} <= set(targets)


def test_the_examples_are_found():
    """The tests here are made from the pages, and would vanish if a pattern stopped matching."""
    assert sum(any(steps(page)) for page in PAGES) > 5
    assert blocks('python') and blocks('yaml') and commands('ros2 run lfr_|lfr_localizer_node')
    assert any(step.output for step in steps(ROBOT))


@pytest.mark.parametrize('source', blocks('python'), ids=lambda source: source[:20])
def test_a_python_example_runs(source):
    names = {}
    exec(source, names)
    if 'may_be_at' in names:
        bounds = BUILD.bounds(estimate_of())
        assert names['may_be_at'](bounds, *TARGET) and not names['may_be_at'](bounds, 0, 0)
    else:
        assert not names['region'].is_empty


@pytest.mark.parametrize('text', blocks('yaml'), ids=range(len(blocks('yaml'))))
def test_a_parameter_example_is_accepted(tmp_path, text):
    (tmp_path / 'p.yaml').write_text(text)
    values = read_parameters(tmp_path / 'p.yaml')
    assert values and all(map(definition, values))
    parse(values if 'max_speed' in values else values | BOUNDS)  # which raises on a bad value
