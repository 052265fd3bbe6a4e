"""Write a file or folder completely, or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lfr_localizer.errors import InputError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name, and move it to `path` if the block succeeds."""
    if path.is_dir():
        raise InputError(f'{path} is an existing folder; choose another name for the output')
    if not path.parent.is_dir():
        raise InputError(f'cannot write {path}: the folder {path.parent} does not exist')
    with tempfile.TemporaryDirectory(dir=path.parent, prefix='.partial-') as folder:
        scratch = Path(folder, path.name)
        yield scratch
        scratch.replace(path)
