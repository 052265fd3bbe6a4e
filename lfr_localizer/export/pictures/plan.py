"""The view from above that every picture of a run is drawn on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lfr_localizer.core.arrays import Array
from lfr_localizer.decoding.readings import Position
from lfr_localizer.export.figures import RED
from lfr_localizer.export.footprint import footprint
from lfr_localizer.export.run import Moment, Run
from lfr_localizer.text import printable

STAR: dict[str, Any] = {'marker': '*', 'mfc': 'gold', 'mec': 'black', 'ms': 11}
CROSS: dict[str, Any] = {'marker': '+', 'color': 'black', 'ms': 11, 'mew': 1.5, 'ls': ''}


def draw_scene(run: Run, plan: Axes, *, mark_end: bool) -> None:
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
        plan.plot(*xy(truth), 'k-', lw=0.9, markevery=stars, label='truth', **STAR)
    if run.misses:
        plan.plot(*xy(run.misses), 'x', color=RED, label='missed')
    if mark_end and run.final and (guess := run.final.guess) is not None:
        plan.plot(*guess[:2], label='last best guess', **CROSS)
    if plan.get_legend_handles_labels()[0]:
        plan.legend(
            loc='lower right', bbox_to_anchor=(1, 1), ncol=3, frameon=False, borderaxespad=0
        )
    by_size = sorted(run.moments(), key=lambda moment: -moment.size)
    for moment in by_size[len(by_size) // 60 :]:
        for part in moment.parts:
            plan.update_datalim(part[:, :2])
    fit_view(plan, 0.08)


def fit_view(axes: Axes, margin: float) -> None:
    axes.margins(margin)
    axes.set_aspect('equal', adjustable='datalim')
    axes.ticklabel_format(style='plain', useOffset=False)
    axes.set(xlabel='x (m)', ylabel='y (m)')


def outlines(moment: Moment) -> list[Array]:
    return [footprint(part) for part in moment.parts]


def xy(positions: Sequence[Position]) -> Array:
    return np.reshape(positions, (-1, 3))[:, :2].T
