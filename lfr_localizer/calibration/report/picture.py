"""Draw a fit: the path from above, and each anchor's errors against its bound."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from lfr_localizer.calibration.report.fitted import Fitted
from lfr_localizer.core.arrays import Array
from lfr_localizer.export.figures import BLUE, RED, save_figure
from lfr_localizer.settings.likelihood import USUAL_SIGMAS
from lfr_localizer.text import printable

_MOST_PANELS, _MOST_POINTS, _MOST_LETTERS = 12, 3000, 16


def draw(fitted: Fitted, path: Path, title: str) -> None:
    figure = Figure((11.5, 6.6), layout='constrained')
    grid = figure.add_gridspec(1, 2, width_ratios=(2, 3))
    left, right = (figure.add_subfigure(grid[side]) for side in (0, 1))
    _draw_plan(fitted, left)
    _draw_errors(fitted, right)
    save_figure(figure, path, f'Calibration of {title}')


def _draw_plan(fitted: Fitted, figure: SubFigure) -> None:
    samples, plan = fitted.samples, figure.subplots()
    rows = slice(None, None, 1 + len(samples) // _MOST_POINTS)
    x, y = samples.targets[rows, :2].T
    dots = plan.scatter(x, y, c=samples.seconds[rows], s=4, rasterized=True)
    figure.colorbar(dots, label='time (s)', location='bottom', aspect=35)
    for name, own in dict(zip(samples.names, samples.members, strict=True)).items():
        x, y = samples.places[own, :2].T
        plan.plot(x, y, '-^', color='black', lw=0.6, markevery=[-1])
        label = printable(name)[:_MOST_LETTERS]
        plan.annotate(label, (x[-1], y[-1]), (4, 4), textcoords='offset points', parse_math=False)
    plan.set(title=fitted.reference.capitalize(), xlabel='x (m)', ylabel='y (m)')
    plan.set_aspect('equal', 'datalim')
    plan.margins(0.1)


def _draw_errors(fitted: Fitted, figure: SubFigure) -> None:
    samples, errors = fitted.samples, fitted.corrections.errors(fitted.samples)
    groups = samples.groups[samples.anchor]
    sizes = np.bincount(groups, np.abs(errors)) / np.bincount(groups)
    shown = sorted(np.argsort(-sizes)[:_MOST_PANELS].tolist())
    columns = 2 if len(shown) > 6 else 1
    grid = figure.subplots(math.ceil(len(shown) / columns), columns, sharex=True, squeeze=False)
    for panel, group in zip(grid.flat, shown, strict=False):
        _draw_anchor(fitted, errors, group, panel)
    for panel in grid.flat[len(shown) :]:
        panel.set_axis_off()
    limits = f'{USUAL_SIGMAS:g} sigmas' if fitted.settings.likelihood.is_set else 'bound'
    keys = {
        limits: Line2D([], [], color=RED),
        'error': Line2D([], [], color=BLUE, marker='.', ls=''),
        'off the scale': Line2D([], [], color='black', marker='|', ls=''),
    }
    grid[0, 0].legend(
        keys.values(), keys, ncol=4, loc='lower left', bbox_to_anchor=(0, 1), frameon=False
    ).set_in_layout(False)
    worst = f', for the worst {len(shown)} of {len(sizes)}' if len(shown) < len(sizes) else ''
    figure.suptitle(' ')  # room for the legend
    figure.supxlabel('time (s)', size='medium')
    figure.supylabel(f"each anchor's error (m){worst}", size='medium')


def _draw_anchor(fitted: Fitted, errors: Array, group: int, panel: Axes) -> None:
    samples = fitted.samples
    channels = np.flatnonzero(samples.groups == group)
    limits = np.array(fitted.limits)[channels]
    low, high = limits.min(), limits.max()
    floor, ceiling = low - (high - low) / 3, high + (high - low) / 3
    rows = np.flatnonzero(samples.groups[samples.anchor] == group)
    some = rows[:: 1 + len(rows) // _MOST_POINTS]
    panel.plot(samples.seconds[some], errors[some], '.', color=BLUE, ms=2, rasterized=True)
    beyond = rows[(errors[rows] < floor) | (errors[rows] > ceiling)]
    panel.plot(samples.seconds[beyond], errors[beyond].clip(floor, ceiling), '|k', rasterized=True)
    for limit in (low, high):
        panel.axhline(limit, color=RED, lw=1.2)
    panel.set_ylim(floor, ceiling)
    panel.set_ylabel(printable(samples.anchors[group])[:_MOST_LETTERS], parse_math=False)
