"""The reference pages match the code."""

import re
from pathlib import Path

import pytest
from docs.parameter_table import PAGE, updated_page

ROOT = Path(__file__).parents[2]


def test_the_parameter_table_is_current():
    assert PAGE.read_text() == updated_page(), 'run python test/docs/parameter_table.py'


def test_every_field_of_our_messages_is_explained():
    definitions = ''.join(file.read_text() for file in ROOT.glob('interfaces/msg/*.msg'))
    names = set(re.findall(r'(?m)^\w\S* (\w+)', definitions))
    explained = re.findall(r'`(\w+)`', (ROOT / 'docs' / 'outputs.md').read_text())
    assert {'gap', 'STALE'} <= names <= set(explained)


def test_troubleshooting_quotes_real_messages():
    source = ''.join(file.read_text() for file in ROOT.glob('lfr_localizer/**/*.py'))
    quoted = re.findall(r'(?m)^\| `([^`]+)` \|', (ROOT / 'docs' / 'troubleshooting.md').read_text())
    assert quoted and [text for text in quoted if text not in source] == []


@pytest.mark.parametrize(
    'page', [*ROOT.glob('*.md'), *ROOT.glob('docs/*.md')], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for path, section in re.findall(r'\]\((?!http)([^)#]*)#?([^)]*)\)', page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if section:
            headings = re.findall(r'(?m)^#+ (.*)', target.read_text())
            assert section in [each.lower().replace(' ', '-') for each in headings]
