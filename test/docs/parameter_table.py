"""The table of docs/parameters.md. Run this file to rewrite it there."""

import json
import re
from pathlib import Path

from lfr_localizer.settings.parameters import DEFINITIONS

PAGE = Path(__file__).parents[2] / 'docs' / 'parameters.md'


def updated_page():
    rows = ['| Name | Default | Unit | Meaning |', '| --- | --- | --- | --- |']
    for name, each in DEFINITIONS.items():
        default = '' if each.default in (None, (), '') else f'`{json.dumps(each.default)}`'
        choices = ', '.join(f'`{choice}`' for choice in each.about.choices)
        meaning = each.about.text + (choices and f' One of {choices}.')
        rows.append(f'| `{name}` | {default} | {each.about.unit} | {meaning} |')
    table = '\n'.join(['<!-- table -->', *rows, '<!-- end -->'])
    return re.sub(r'(?s)<!-- table -->.*<!-- end -->', lambda _: table, PAGE.read_text())


if __name__ == '__main__':
    PAGE.write_text(updated_page())
