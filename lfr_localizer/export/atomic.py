"""Write a file or folder completely, or not at all."""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lfr_localizer.errors import InputError

_SCRATCH = '.partial-'


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name, and move it to `path` if the block succeeds.

    A link is written through, and a file that is replaced keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    try:
        _check(path, target)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=_SCRATCH) as folder:
            scratch = Path(folder, path.name)
            yield scratch
            _install(scratch, target)
    except OSError as error:
        culprit = str(error.filename or path)
        is_ours = _SCRATCH in culprit or culprit in (str(path), str(target))
        if isinstance(error, BrokenPipeError) or not is_ours:
            raise
        raise InputError(f'cannot write {path}: {error.strerror or error}') from None


def _check(path: Path, target: Path) -> None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        if not target.parent.is_dir():
            folder = target.parent if path.is_symlink() else path.parent
            raise InputError(f'cannot write {path}: the folder {folder} does not exist') from None
        return
    if stat.S_ISDIR(mode):
        raise InputError(f'{path} is an existing folder; choose another name for the output')
    if not stat.S_ISREG(mode):
        raise InputError(f'cannot write {path}: it is not a regular file')
    if not (mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f'cannot write {path}: it is read-only')


def _install(scratch: Path, target: Path) -> None:
    if target.exists() and scratch.is_file():
        if target.stat().st_nlink > 1:  # a rename would leave its other names with the old content
            shutil.copyfile(scratch, target)
            return
        shutil.copymode(target, scratch)
    scratch.replace(target)
