"""Users' text: open it however it was saved, and show it without letting it break a format."""

import codecs
import io
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from lfr_localizer.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: 'utf-32',
    codecs.BOM_UTF32_BE: 'utf-32',
    codecs.BOM_UTF16_LE: 'utf-16',
    codecs.BOM_UTF16_BE: 'utf-16',
}
_PACKED = (b'PK\x03\x04', b'\xd0\xcf\x11\xe0', b'\x1f\x8b')
UNREADABLE = '\ufffd'
"""Stands for bytes in an unknown code page, which matter only where they are used."""
SPELT_OUT = 'lfr_localizer.spelt_out'
"""The handler of errors for a stream whose encoding may lack our symbols."""
_SYMBOLS = {'\xb2': '^2', '\xb3': '^3', '\xb0': ' deg', '\xb1': '+/-', '\xd7': 'x'}


def open_text(path: Path) -> TextIO:
    """Open UTF-8, UTF-16 or UTF-32, with any line endings."""
    try:
        raw = path.open('rb')
    except OSError as error:
        raise InputError(f'cannot read {path}: {error.strerror}') from None
    start = raw.peek(1024)[:1024]
    encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if encoding is None and b'\0' in start:
        if start[1::2].count(0) > 0.4 * len(start):
            encoding = 'utf-16-le'
        elif start[::2].count(0) > 0.4 * len(start):
            encoding = 'utf-16-be'
    if start.startswith(_PACKED) or (encoding is None and b'\0' in start):
        raw.close()
        raise InputError(f'{path} is not a text file; unpack it, or save it as plain text')
    return io.TextIOWrapper(raw, encoding or 'utf-8-sig', errors='replace')


def printable(text: str) -> str:
    """Spell control characters out as escapes, so that the text is one line of valid XML."""
    return ''.join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def short_list(names: Iterable[str], most: int = 5) -> str:
    """Join names with commas. Of a long list, give the first `most` and a count of the rest."""
    listed = list(names)
    if len(listed) <= most + 1:
        return ', '.join(listed)
    return f'{", ".join(listed[:most])} and {len(listed) - most} more'


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    symbol, after = error.object[error.start], error.start + 1
    if symbol == '\xb0' and error.object[after : after + 1].isdigit():  # minutes follow
        return ' ', after
    return _SYMBOLS.get(symbol, ascii(symbol)[1:-1]), after


codecs.register_error(SPELT_OUT, _spelt_out)
