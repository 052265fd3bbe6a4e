"""The manual's blocks of code. A `text` block straight after a `bash` block is its output."""

import re
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob('*.md')), *sorted(ROOT.glob('docs/**/*.md'))]
_STEP = re.compile(r'(?m)^```bash\n([^`]*)```\n(?:\n```text\n([^`]*)```)?')


class Step(NamedTuple):
    commands: list[list[str]]
    output: str | None
    span: tuple[int, int]
    """Where the output is on the page."""


def blocks(language: str, pages: Iterable[Path] = PAGES) -> list[str]:
    pattern = rf'(?ms)^```{language}\n(.*?)^```'
    return [block for page in pages for block in re.findall(pattern, page.read_text())]


def commands(start: str, pages: Iterable[Path] = PAGES) -> list[list[str]]:
    return _words(''.join(blocks('bash', pages)), start)


def steps(page: Path) -> Iterator[Step]:
    """Those that run `lfr-localizer` to its end, with no node."""
    for found in _STEP.finditer(page.read_text()):
        if words := _words(found[1], r'lfr-localizer (?!demo|paper|play)'):
            yield Step([each[1:] for each in words], found[2], found.span(2))


def pictures(page: Path) -> list[Path]:
    return [
        (page.parent / at).resolve() for at in re.findall(r'!\[.*?]\((.*?)\)', page.read_text())
    ]


def _words(text: str, start: str) -> list[list[str]]:
    lines = text.replace('\\\n', '').splitlines()
    return [shlex.split(line, comments=True) for line in lines if re.match(start, line)]
