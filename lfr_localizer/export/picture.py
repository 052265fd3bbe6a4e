"""Draw a run from above, as a picture or an animation. Memory is bounded by thinning."""

import io
import math
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import Position
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.text import printable

_MOST_KEPT = 2000
_MOST_DRAWN = 30
_MOST_ANIMATED = 100
_BLUE, _RED = '#0072b2', '#d55e00'


@dataclass(frozen=True)
class Moment:
    """One update."""

    seconds: float
    status: str
    parts: list[Array]
    """The vertices of each."""
    size: float
    """That of the convex region."""
    parts_size: float
    anchors: dict[str, Position]
    truth: Position | None
    missed: bool


class Picture:
    """Collects evenly spaced moments of a run, and its first misses."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension
        self._moments: list[Moment] = []
        self._misses: list[Position] = []
        self._count, self._stride = 0, 1

    def add(self, moment: Moment) -> None:
        if moment.missed and moment.truth and len(self._misses) < _MOST_KEPT:
            self._misses.append(moment.truth)
        if self._count % self._stride == 0:
            self._moments.append(moment)
        self._count += 1
        if len(self._moments) > _MOST_KEPT:
            self._moments, self._stride = self._moments[::2], 2 * self._stride

    def save(self, path: Path, title: str) -> None:
        """Write the format that the extension names."""
        write = self._animate if path.suffix.lower() == '.gif' else self._plot
        with warnings.catch_warnings():
            warnings.filterwarnings('ignore', 'Glyph .* missing')  # it is drawn as a box
            write(path, printable(title))

    def _plot(self, path: Path, title: str) -> None:
        figure = Figure((11, 5.2), layout='constrained')
        plan, sizes = figure.subplots(1, 2, gridspec_kw={'width_ratios': (3, 2)})
        shown = self._some(_MOST_DRAWN)
        regions = PolyCollection(
            [footprint(part) for moment in shown for part in moment.parts],
            array=[self._age(moment) for moment in shown for _ in moment.parts],
            alpha=0.4,
            edgecolors='face',
            linewidths=0.6,
        )
        plan.add_collection(regions, autolim=False)
        figure.colorbar(regions, ax=plan, label=f'time (s) of the {len(shown)} regions shown')
        self._draw_scene(plan, mark_end=True)
        self._draw_sizes(sizes)
        figure.suptitle(title, parse_math=False)
        drawn = io.BytesIO()  # matplotlib's PDF writer cannot cope with a write that fails
        figure.savefig(drawn, format=path.suffix[1:].lower(), dpi=110)
        path.write_bytes(drawn.getvalue())

    def _animate(self, path: Path, title: str) -> None:
        figure = Figure((6.4, 5.6), layout='constrained')
        plan = figure.subplots()
        regions = PolyCollection([], facecolors=_BLUE, edgecolors=_BLUE, alpha=0.45)
        plan.add_collection(regions, autolim=False)
        self._draw_scene(plan, mark_end=False)
        (target,) = plan.plot([], [], '*', color='gold', mec='black', ms=11)
        (anchors,) = plan.plot([], [], '^', color=_RED, ms=7)
        figure.suptitle(title, parse_math=False, size=10)
        writer = PillowWriter(fps=8)
        with writer.saving(figure, str(path), dpi=80):
            for moment in self._some(_MOST_ANIMATED):
                regions.set_verts([footprint(part) for part in moment.parts])
                target.set_data(*_xy([moment.truth] if moment.truth else []))
                anchors.set_data(*_xy(list(moment.anchors.values())))
                plan.set_title(f'{self._age(moment):.1f} s  {moment.status}', loc='left')
                writer.grab_frame()
                plan.set_position(plan.get_position())  # ends the layout, or the axes would shake

    def _draw_scene(self, plan: Axes, *, mark_end: bool) -> None:
        """The anchors and the true path, in a view that a few wide regions do not dwarf."""
        tracks: dict[str, list[Position]] = {}
        for moment in self._moments:
            for name, position in moment.anchors.items():
                tracks.setdefault(name, []).append(position)
        stacks: dict[tuple[float, float], list[str]] = {}
        for name, track in tracks.items():
            plan.plot(*_xy(track), ':^', color='0.25', lw=1, markevery=[-1])
            stacks.setdefault(track[-1][:2], []).append(name)
        for spot, names in stacks.items():
            label = '\n'.join(map(printable, names))
            plan.annotate(label, spot, (5, 5), textcoords='offset points', size=9, parse_math=False)
        if truth := [moment.truth for moment in self._moments if moment.truth]:
            stars = [-1] if mark_end else []
            plan.plot(*_xy(truth), 'k-*', mfc='gold', ms=10, lw=0.9, markevery=stars, label='truth')
            if self._misses:
                plan.plot(*_xy(self._misses), 'x', color=_RED, label='missed')
            plan.legend(
                loc='lower right', bbox_to_anchor=(1, 1), ncol=2, frameon=False, borderaxespad=0
            )
        by_size = sorted(self._moments, key=lambda moment: -moment.size)
        for moment in by_size[len(by_size) // 60 :]:
            for part in moment.parts:
                plan.update_datalim(part[:, :2])
        plan.margins(0.08)
        plan.set_aspect('equal', adjustable='datalim')
        plan.set(xlabel='x (m)', ylabel='y (m)')

    def _draw_sizes(self, axes: Axes) -> None:
        ages = [self._age(moment) for moment in self._moments]
        whole, parts = np.array(
            [(m.size, m.parts_size) if m.size else (np.nan,) * 2 for m in self._moments]
        ).T
        axes.plot(ages, whole, color=_BLUE, lw=1, label='region')
        if np.mean(parts < 0.95 * whole) > 0.05:
            axes.plot(ages, np.minimum(parts, whole), color='#009e73', lw=1, label='its parts')
            axes.legend()
        if np.isfinite(whole).any():
            axes.set_yscale('log')
        axes.set(xlabel='time (s)', ylabel='area (m²)' if self._dimension == 2 else 'volume (m³)')
        axes.grid(alpha=0.3, which='both')

    def _age(self, moment: Moment) -> float:
        return moment.seconds - self._moments[0].seconds

    def _some(self, most: int) -> list[Moment]:
        """Evenly spaced, and ending with the last."""
        return self._moments[:: -math.ceil(len(self._moments) / most)][::-1]


def _xy(positions: list[Position]) -> Array:
    return np.reshape(positions, (-1, 3))[:, :2].T
