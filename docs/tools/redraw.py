"""Redraw the manual's pictures, and rewrite the output that its pages show.

    python docs/tools/redraw.py

A page's picture is the file of that name which its commands write, or else a figure of figures.py.
That of a web page needs chromium.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from figures import FIGURES
from pages import PAGES, ROOT, pictures, steps

SLOW = 'gain.png'


def run(words: list[str], folder: Path) -> str:
    command = [sys.executable, '-m', 'lfr_localizer.cli', *words]
    pipes = {'stdout': subprocess.PIPE, 'stderr': subprocess.STDOUT}
    return subprocess.run(command, cwd=folder, encoding='utf-8', check=False, **pipes).stdout


def screenshot(page: Path, picture: Path) -> None:
    if not (browser := shutil.which('chromium')):
        sys.exit(f'{picture.name} needs chromium on the path')
    quiet = ['--disable-background-networking', '--disable-component-update', '--disable-sync']
    options = ['--headless', '--disable-gpu', '--no-first-run', '--window-size=1100,700', *quiet]
    options.append(f'--user-data-dir={page.parent / "browser"}')
    if os.geteuid() == 0:
        options.append('--no-sandbox')
    command = [browser, *options, f'--screenshot={picture}', page.as_uri()]
    subprocess.run(command, check=True, capture_output=True)


def redraw(page: Path, folder: Path, *, with_paper: bool) -> None:
    for name in ('config', 'examples'):
        shutil.copytree(ROOT / name, folder / name)
    text = page.read_text()
    outputs = [(s, ''.join(run(words, folder) for words in s.commands)) for s in steps(page)]
    for step, output in reversed(outputs):
        if step.output is not None:
            text = text[: step.span[0]] + output + text[step.span[1] :]
    page.write_text(text)
    for picture in pictures(page):
        if picture.name == SLOW:
            if not with_paper:
                continue
            run(['paper', '-o', '.'], folder)
        if picture.stem in FIGURES:
            FIGURES[picture.stem]().savefig(picture, dpi=100)
        elif (web_page := folder / f'{picture.stem}.html').exists():
            screenshot(web_page, picture)
        else:
            shutil.copyfile(folder / picture.name, picture)
        print('drew', picture.relative_to(ROOT))


if __name__ == '__main__':
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument('pages', nargs='*', type=Path, default=PAGES, help='(default: all)')
    parser.add_argument('--paper', action='store_true', help=f'{SLOW} too, in half an hour')
    arguments = parser.parse_args()
    for each in arguments.pages:
        with tempfile.TemporaryDirectory() as scratch:
            redraw(each.resolve(), Path(scratch), with_paper=arguments.paper)
