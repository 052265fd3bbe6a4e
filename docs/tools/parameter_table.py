"""The tables of docs/parameters.md. Run this file to rewrite them there."""

import json
import re
from pathlib import Path

from lfr_localizer.settings.parameters import DEFINITIONS, Definition

PAGE = Path(__file__).parents[1] / 'parameters.md'
YOURS = re.compile(
    r'frame_id|base_frame|dimension|max_speed|workspace\.z|anchor_(max_speed|position_error)'
    r'|(anchors|tags)\.[^.]+\.position|input\.(topic|max_latency)|odometry\.topic|tf\.publish'
)
FITTED = re.compile(
    r'likelihood\..*|noise\.m(in|ax)|max_turn_rate|range_(scale|offset)|input\.(delay|failure_codes)'
    r'|odometry\.(.*_(error|drift|share)|period|max_gap|max_age)'
    r'|.*\.(range_offset|position_error|fitted_position|noise\.m(in|ax))'
)


def table(definitions: dict[str, Definition]) -> str:
    """Parameters that mean the same share a row."""
    rows: dict[tuple[str, str], list[str]] = {}
    for name, each in definitions.items():
        default = '' if each.default in (None, (), '') else f'`{json.dumps(each.default)}`'
        choices = ', '.join(f'`{choice}`' for choice in each.about.choices)
        meaning = each.about.text + (choices and f' One of {choices}.')
        rows.setdefault((f'{default} {each.about.unit}'.strip(), meaning), []).append(f'`{name}`')
    lines = [f'| {", ".join(names)} | {" | ".join(cells)} |' for cells, names in rows.items()]
    return '\n'.join(['| Name | Default, unit | Meaning |', '| --- | --- | --- |', *lines])


def updated_page() -> str:
    groups: list[dict[str, Definition]] = [{}, {}, {}]
    for name, each in DEFINITIONS.items():
        groups[0 if YOURS.fullmatch(name) else 1 if FITTED.fullmatch(name) else 2][name] = each
    tables = (f'<!-- table -->\n{table(group)}\n<!-- end -->' for group in groups)
    return re.sub(r'(?s)<!-- table -->.*?<!-- end -->', lambda _: next(tables), PAGE.read_text())


if __name__ == '__main__':
    PAGE.write_text(updated_page())
