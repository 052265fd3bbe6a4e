"""The reference pages match the code."""

import re

import pytest
from base_case import PARAMETERS
from pages import PAGES, ROOT, pictures
from parameter_table import PAGE, updated_page

from lfr_localizer.settings.files import read_parameters
from lfr_localizer.settings.parameters import definition, parse


def test_the_parameter_table_is_current():
    assert PAGE.read_text() == updated_page(), 'run python docs/tools/parameter_table.py'


def test_every_field_of_our_messages_is_explained():
    definitions = ''.join(file.read_text() for file in ROOT.glob('interfaces/msg/*.msg'))
    names = set(re.findall(r'(?m)^\w\S* (\w+)', definitions))
    pages = ''.join((ROOT / 'docs' / name).read_text() for name in ('outputs.md', 'robots.md'))
    explained = re.findall(r'`(\w+)`', pages)
    assert {'gap', 'STALE'} <= names <= set(explained)


@pytest.mark.parametrize('file', sorted(ROOT.glob('config/drivers/*')), ids=lambda file: file.name)
def test_the_table_of_drivers_matches_their_files(file):
    values, page = read_parameters(file), (ROOT / 'docs' / 'sensors.md').read_text()
    (row,) = (line for line in page.splitlines() if f'[{file.name}]' in line)
    assert f'`{values["input.topic"]}`' in row and f' {values["input.max_latency"]} s ' in row


@pytest.mark.parametrize('file', sorted(ROOT.glob('config/nav2/*')), ids=lambda file: file.name)
def test_a_file_for_nav2_sets_parameters_that_exist(file):
    values = read_parameters(file)
    robot = read_parameters(ROOT / 'config' / 'demo' / 'robot.yaml')
    assert values and all(map(definition, values)) and parse(PARAMETERS | robot | values)


def test_troubleshooting_quotes_real_messages():
    source = ''.join(file.read_text() for file in ROOT.glob('lfr_localizer/**/*.py'))
    quoted = re.findall(r'(?m)^\| `([^`]+)` \|', (ROOT / 'docs' / 'troubleshooting.md').read_text())
    assert quoted and [text for text in quoted if text not in source] == []


def test_every_page_is_in_the_readme_and_every_picture_on_a_page():
    readme = (ROOT / 'README.md').read_text()
    assert all(f'({page.relative_to(ROOT)})' in readme for page in PAGES if page.stem != 'README')
    assert {at for page in PAGES for at in pictures(page)} == set(ROOT.glob('docs/images/*'))


@pytest.mark.parametrize('page', PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, section in re.findall(r'\]\((?!http)([^)#]*)#?([^)]*)\)', page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if section:
            headings = re.findall(r'(?m)^#+ (.*)', target.read_text())
            assert section in [
                re.sub(r'[^\w -]', '', h).lower().replace(' ', '-') for h in headings
            ]
