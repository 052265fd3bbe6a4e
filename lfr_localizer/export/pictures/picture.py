"""Draw a run from above, as a picture or an animation."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lfr_localizer.export.figures import BLUE, any_glyphs, save_figure
from lfr_localizer.export.pictures.animation import animate
from lfr_localizer.export.pictures.plan import CROSS, STAR, draw_scene, fit_view, outlines
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.geodesy.degrees import decimal
from lfr_localizer.text import printable

__all__ = ['Moment', 'Picture']

_MOST_DRAWN = 30
_WIDE = 100
"""A region of this many times the median size is drawn faint, or it would hide the others."""


class Picture(Run):
    def __init__(self, dimension: int) -> None:
        super().__init__()
        self.dimension = dimension

    def save(self, path: Path, title: str) -> None:
        """Write the format that the extension names."""
        last = self.moments()[-1].estimate
        if last and last.settings.geo.datum:
            title += f' (x east and y north of {decimal(*last.settings.geo.datum)})'
        with any_glyphs():
            if path.suffix.lower() == '.gif':
                animate(self, self.dimension, path, printable(title))
            else:
                _plot(self, path, printable(title))


def _plot(run: Picture, path: Path, title: str) -> None:
    figure = Figure((11.5, 6.6), layout='constrained')
    panels = figure.subplot_mosaic(
        'PE;PS', gridspec_kw={'width_ratios': (5, 3), 'height_ratios': (3, 2)}
    )
    plan = panels['P']
    draw_scene(run, plan, mark_end=True)
    moments = run.moments(_MOST_DRAWN)
    shown = [each for each in moments if not _fills_view(each, plan)] or moments
    wide = _WIDE * np.median([moment.size for moment in shown])
    opacities = [0.1 if moment.size > wide else 0.4 for moment in shown for _ in moment.parts]
    regions = PolyCollection(
        [outline for moment in shown for outline in outlines(moment)],
        array=[run.age(moment) for moment in shown for _ in moment.parts],
        alpha=opacities or None,
        edgecolors='face',
        linewidths=0.6,
    )
    plan.add_collection(regions, autolim=False)
    label = f'time (s) of the {len(shown)} regions shown'
    figure.colorbar(regions, ax=plan, label=label, location='bottom', aspect=45)
    _draw_end(run, panels['E'])
    _draw_sizes(run, panels['S'])
    save_figure(figure, path, title)


def _fills_view(moment: Moment, plan: Axes) -> bool:
    """The region of a first range may, and would only tint the picture."""
    corners = plan.viewLim.corners()
    return any(Polygon(each).get_path().contains_points(corners).all() for each in outlines(moment))


def _draw_end(run: Run, axes: Axes) -> None:
    """The last region, which may be too small to see in the plan."""
    if run.final is None:
        axes.set_axis_off()
        return
    parts = PolyCollection(outlines(run.final), facecolors=BLUE, edgecolors=BLUE, alpha=0.45)
    axes.add_collection(parts)
    if run.final.truth:
        axes.plot(*run.final.truth[:2], **STAR)
    if run.final.guess is not None:
        axes.plot(*run.final.guess[:2], **CROSS)
    axes.set_title(f'The last region, at {run.age(run.final):.1f} s', size=10)
    axes.locator_params(nbins=4)
    fit_view(axes, 0.15)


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
