from pathlib import Path

import pytest

from lfr_localizer.cli import make_parser
from lfr_localizer.cli.inputs import RunInputs


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, lines in files.items():
            Path(f'{name}.csv').write_text('\n'.join(lines) + '\n', 'utf-8')
        inputs = RunInputs(make_parser().parse_args(['replay', *(arguments or ['log.csv'])]))
        inputs.load()
        return inputs

    return run
