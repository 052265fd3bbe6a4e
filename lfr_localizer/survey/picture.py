"""Draw a survey from above: the anchors, their errors, and the links that disagree."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from lfr_localizer.export.figures import BLUE, RED, save_figure
from lfr_localizer.survey.survey import Survey
from lfr_localizer.text import printable

_MOST_LINKS, _MOST_LABELS, _MOST_NOTES, _MOST_LETTERS = 600, 64, 12, 16
_LINK = '0.82'


def draw(survey: Survey, path: Path, title: str) -> None:
    network, points, errors = survey.network, survey.framed.points, survey.position_errors
    figure = Figure((9.5, 7), layout='constrained')
    plan, segments = figure.subplots(), points[np.column_stack([network.first, network.second])]
    shortest = np.argsort(network.ranges)[:_MOST_LINKS]
    plan.add_collection(LineCollection(list(segments[shortest]), colors=_LINK, linewidths=0.8))
    plan.add_collection(LineCollection(list(segments[survey.disagreeing]), colors=RED))
    discs = [Circle(at, radius) for at, radius in zip(points.tolist(), errors, strict=True)]
    plan.add_collection(PatchCollection(discs, color=BLUE, alpha=0.25, zorder=3))
    for link in survey.disagreeing[:_MOST_NOTES]:
        x, y = [0.6, 0.4] @ segments[link]
        box = {'color': 'white', 'alpha': 0.8, 'pad': 1}
        plan.text(x, y, f'{survey.layout.residuals[link]:+.2f} m', color=RED, ha='center', bbox=box)
    for name, at, error in zip(network.names, points.tolist(), errors, strict=True):
        if len(points) <= _MOST_LABELS:
            label = printable(name)[:_MOST_LETTERS] + (f' \xb1{error:.2f}' if error else '')
            plan.annotate(label, at, (6, 6), textcoords='offset points', parse_math=False, zorder=5)
    keys = {
        'position_error (m)': Patch(color=BLUE, alpha=0.25),
        'link': Line2D([], [], color=_LINK),
    }
    keys['link that disagrees'] = Line2D([], [], color=RED)
    for label, marker, shown in (
        ('surveyed', '^', ~network.is_known),
        ('known', 's', network.is_known),
    ):
        if shown.any():
            (keys[label],) = plan.plot(*points[shown].T, marker, color='black', ms=5, zorder=4)
    plan.legend(
        keys.values(), keys, ncol=5, loc='lower center', bbox_to_anchor=(0.5, 1), frameon=False
    )
    plan.set(xlabel='x (m)', ylabel='y (m)')
    plan.set_aspect('equal', 'datalim')
    plan.margins(0.08)
    save_figure(figure, path, title)
