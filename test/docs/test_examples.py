"""The manual's commands and examples work as printed."""

import importlib.util
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from base_case import BOUNDS, TARGET, estimate_of
from live import CLI, NODE

from lfr_localizer.cli import make_parser
from lfr_localizer.ros.support import BUILD
from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.parameters import definition, parse

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob('*.md'), *sorted(ROOT.glob('docs/*.md'))]
NODES = {
    'lfr_localizer_node': 'localizer',
    'lfr_sweep_planner': 'planner',
    'lfr_nav2_search': 'searcher',
}


def blocks(language, pages=PAGES):
    pattern = rf'(?ms)^```{language}\n(.*?)^```'
    return [block for page in pages for block in re.findall(pattern, page.read_text())]


def commands(start, pages=PAGES):
    lines = ''.join(blocks('bash', pages)).replace('\\\n', '').splitlines()
    return [shlex.split(line, comments=True) for line in lines if re.match(start, line)]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ('config', 'examples'):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    'page', [page for page in PAGES if commands('lfr-localizer', [page])], ids=lambda p: p.name
)
def test_the_commands_of_a_page_run_in_order(checkout, page):
    for _, *words in commands('lfr-localizer', [page]):
        assert make_parser().parse_args(words)
        if words[0] not in ('demo', 'paper'):  # slow, and run by tests of their own
            subprocess.run([sys.executable, *CLI, *words], check=True)


@pytest.mark.parametrize('words', commands('ros2 run lfr_|lfr_localizer_node'), ids=' '.join)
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
    for _, _, _, file, *arguments in commands('ros2 launch'):
        source = (ROOT / 'launch' / file).read_text()
        declared = re.findall(r"DeclareLaunchArgument\(\s*'(\w+)'", source)
        assert {each.split(':=')[0] for each in arguments} <= set(declared)
    assert all(definition(words[4]) for words in commands('ros2 param set'))
    targets = re.findall(r'(?m)^(\w+):', (ROOT / 'Makefile').read_text())
    assert {words[1] for words in commands('make')} <= set(targets)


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
    assert all(map(definition, values))
    assert parse(values if 'max_speed' in values else values | BOUNDS)
