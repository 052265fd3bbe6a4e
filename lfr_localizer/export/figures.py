"""What all pictures share."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from lfr_localizer.text import printable

BLUE, RED = '#0072b2', '#d55e00'


@contextlib.contextmanager
def any_glyphs() -> Iterator[None]:
    """A character that the font lacks is drawn as a box, in silence."""
    with warnings.catch_warnings():
        warnings.filterwarnings('ignore', 'Glyph .* missing')
        yield


def save_figure(figure: Figure, path: Path, title: str) -> None:
    """In the format that the extension names."""
    figure.suptitle(printable(title), parse_math=False)
    drawn = io.BytesIO()  # matplotlib's PDF writer cannot cope with a write that fails
    with any_glyphs():
        figure.savefig(drawn, format=path.suffix[1:].lower(), dpi=110)
    path.write_bytes(drawn.getvalue())
