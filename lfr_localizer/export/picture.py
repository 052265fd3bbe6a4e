"""Draw a run from above, as a picture or an animation."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import Position
from lfr_localizer.export.figures import BLUE, RED, any_glyphs, save_figure
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.geodesy.degrees import decimal
from lfr_localizer.text import printable

__all__ = ['Moment', 'Picture']

_MOST_DRAWN = 30
_MOST_ANIMATED = 100
_WIDE = 100
"""A region of this many times the median size is drawn faint, or it would hide the others."""
_STAR: dict[str, Any] = {'marker': '*', 'mfc': 'gold', 'mec': 'black', 'ms': 11}
_CROSS: dict[str, Any] = {'marker': '+', 'color': 'black', 'ms': 11, 'mew': 1.5, 'ls': ''}


class Picture(Run):
    def __init__(self, dimension: int) -> None:
        super().__init__()
        self.dimension = dimension

    def save(self, path: Path, title: str) -> None:
        """Write the format that the extension names."""
        last = self.moments()[-1].estimate
        if last and last.settings.geo.datum:
            title += f' (x east and y north of {decimal(*last.settings.geo.datum)})'
        write = _animate if path.suffix.lower() == '.gif' else _plot
        with any_glyphs():
            write(self, path, printable(title))


def _plot(run: Picture, path: Path, title: str) -> None:
    figure = Figure((11.5, 6.6), layout='constrained')
    panels = figure.subplot_mosaic(
        'PE;PS', gridspec_kw={'width_ratios': (5, 3), 'height_ratios': (3, 2)}
    )
    plan, shown = panels['P'], run.moments(_MOST_DRAWN)
    wide = _WIDE * np.median([moment.size for moment in shown])
    opacities = [0.1 if moment.size > wide else 0.4 for moment in shown for _ in moment.parts]
    regions = PolyCollection(
        [outline for moment in shown for outline in _outlines(moment)],
        array=[run.age(moment) for moment in shown for _ in moment.parts],
        alpha=opacities or None,
        edgecolors='face',
        linewidths=0.6,
    )
    plan.add_collection(regions, autolim=False)
    label = f'time (s) of the {len(shown)} regions shown'
    figure.colorbar(regions, ax=plan, label=label, location='bottom', aspect=45)
    _draw_scene(run, plan, mark_end=True)
    _draw_end(run, panels['E'])
    _draw_sizes(run, panels['S'])
    save_figure(figure, path, title)


def _animate(run: Run, path: Path, title: str) -> None:
    figure = Figure((6.4, 5.6), layout='constrained')
    plan = figure.subplots()
    regions = PolyCollection([], facecolors=BLUE, edgecolors=BLUE, alpha=0.45)
    plan.add_collection(regions, autolim=False)
    _draw_scene(run, plan, mark_end=False)
    (target,) = plan.plot([], [], **_STAR)
    (anchors,) = plan.plot([], [], '^', color=RED, ms=7)
    figure.suptitle(title, parse_math=False, size=10)
    writer = PillowWriter(fps=8)
    with writer.saving(figure, str(path), dpi=80):
        for moment in run.moments(_MOST_ANIMATED):
            regions.set_verts(_outlines(moment))
            target.set_data(*_xy([moment.truth] if moment.truth else []))
            anchors.set_data(*_xy(list(moment.anchors.values())))
            plan.set_title(f'{run.age(moment):.1f} s  {moment.status}', loc='left')
            writer.grab_frame()
            plan.set_position(plan.get_position())  # ends the layout, or the axes would shake


def _draw_scene(run: Run, plan: Axes, *, mark_end: bool) -> None:
    """The anchors and the true path, in a view that a few wide regions do not dwarf."""
    stacks: dict[tuple[float, float], list[str]] = {}
    for name, track in run.tracks().items():
        plan.plot(*track[:, :2].T, ':^', color='0.25', lw=1, markevery=[-1])
        stacks.setdefault((track[-1, 0], track[-1, 1]), []).append(name)
    for spot, names in stacks.items():
        label = '\n'.join(map(printable, names))
        plan.annotate(label, spot, (5, 5), textcoords='offset points', size=9, parse_math=False)
    if truth := [moment.truth for moment in run.moments() if moment.truth]:
        stars = [-1] if mark_end else []
        plan.plot(*_xy(truth), 'k-', lw=0.9, markevery=stars, label='truth', **_STAR)
    if run.misses:
        plan.plot(*_xy(run.misses), 'x', color=RED, label='missed')
    if mark_end and run.final and (guess := run.final.guess) is not None:
        plan.plot(*guess[:2], label='last best guess', **_CROSS)
    if plan.get_legend_handles_labels()[0]:
        plan.legend(
            loc='lower right', bbox_to_anchor=(1, 1), ncol=3, frameon=False, borderaxespad=0
        )
    by_size = sorted(run.moments(), key=lambda moment: -moment.size)
    for moment in by_size[len(by_size) // 60 :]:
        for part in moment.parts:
            plan.update_datalim(part[:, :2])
    _frame(plan, 0.08)


def _draw_end(run: Run, axes: Axes) -> None:
    """The last region, which may be too small to see in the plan."""
    if run.final is None:
        axes.set_axis_off()
        return
    outlines = PolyCollection(_outlines(run.final), facecolors=BLUE, edgecolors=BLUE, alpha=0.45)
    axes.add_collection(outlines)
    if run.final.truth:
        axes.plot(*run.final.truth[:2], **_STAR)
    if run.final.guess is not None:
        axes.plot(*run.final.guess[:2], **_CROSS)
    axes.set_title(f'The last region, at {run.age(run.final):.1f} s', size=10)
    axes.locator_params(nbins=4)
    _frame(axes, 0.15)


def _frame(axes: Axes, margin: float) -> None:
    axes.margins(margin)
    axes.set_aspect('equal', adjustable='datalim')
    axes.ticklabel_format(style='plain', useOffset=False)
    axes.set(xlabel='x (m)', ylabel='y (m)')


def _draw_sizes(run: Picture, axes: Axes) -> None:
    ages = [run.age(moment) for moment in run.moments()]
    whole = np.array([moment.size or np.nan for moment in run.moments()])
    parts = np.minimum([moment.parts_size for moment in run.moments()], whole)
    axes.plot(ages, whole, color=BLUE, lw=1, label='region')
    if np.mean(parts < 0.95 * whole) > 0.05:
        axes.plot(ages, parts, color='#009e73', lw=1, label='its parts')
        axes.legend()
    if np.isfinite(whole).any():
        _use_plain_log_scale(axes)
    axes.set(xlabel='time (s)', ylabel='area (m²)' if run.dimension == 2 else 'volume (m³)')
    axes.grid(alpha=0.3)


def _use_plain_log_scale(axes: Axes) -> None:
    axes.set_yscale('log')
    low, high = axes.get_ylim()
    if high < 10 * low:
        axes.yaxis.set_major_locator(MaxNLocator(5))
    elif high < 1000 * low:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda at, _: f'{at:,.9f}'.rstrip('0').rstrip('.'))
    )
    axes.yaxis.set_minor_formatter(NullFormatter())


def _outlines(moment: Moment) -> list[Array]:
    return [footprint(part) for part in moment.parts]


def _xy(positions: Sequence[Position]) -> Array:
    return np.reshape(positions, (-1, 3))[:, :2].T
