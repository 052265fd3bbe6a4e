"""The region, the range rings and the trail of the best guess, frame by frame."""

import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from PIL import Image

from lfr_localizer.core.arrays import Array
from lfr_localizer.export.figures import BLUE, RED
from lfr_localizer.export.pictures.plan import STAR, draw_scene, outlines, xy
from lfr_localizer.export.run import Moment, Run

_MOST_ANIMATED, _MILLISECONDS = 100, 125
_BY_OCTREE: Any = 2
"""The fastest way to choose a palette (FASTOCTREE)."""
_MOST_RINGS = 16
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 181)).view(float).reshape(-1, 2)


def animate(run: Run, dimension: int, path: Path, title: str) -> None:
    figure = Figure((6.4, 5.6), dpi=80, layout='constrained')
    plan = figure.subplots()
    regions = PolyCollection([], facecolors=BLUE, edgecolors=BLUE, alpha=0.45)
    plan.add_collection(regions, autolim=False)
    draw_scene(run, plan, mark_end=False)
    (target,) = plan.plot([], [], **STAR)
    (anchors,) = plan.plot([], [], '^', color=RED, ms=7)
    (trail,) = plan.plot([], [], color=RED, lw=1, zorder=1.5)
    (needle,) = plan.plot([], [], color='black', lw=1.5)
    rings = LineCollection([], colors='0.75', lw=0.7, zorder=0)
    plan.add_collection(rings, autolim=False)
    moments = _from_first_fix(run, run.moments(_MOST_ANIMATED))
    guesses = [each for each in run.moments() if each.seconds >= moments[0].seconds]
    length = np.ptp(plan.get_xlim()) / 25
    figure.suptitle(title, parse_math=False, size=10)
    caption, unit = plan.set_title(' ', loc='left'), 'm²' if dimension == 2 else 'm³'
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    scene, frames = canvas.copy_from_bbox(figure.bbox), []
    for moment in moments:
        regions.set_verts(outlines(moment))
        target.set_data(*xy([moment.truth] if moment.truth else []))
        anchors.set_data(*xy(list(moment.anchors.values())))
        trail.set_data(*_guesses(m for m in guesses if m.seconds <= moment.seconds))
        needle.set_data(*_needle(moment, length))
        rings.set_segments(_rings(moment))
        size = f'  {_plain(min(moment.size, moment.parts_size))} {unit}' if moment.parts else ''
        caption.set_text(f'{run.age(moment):.1f} s  {moment.status}{size}')
        canvas.restore_region(scene)
        for artist in (rings, regions, trail, needle, anchors, target, caption):
            plan.draw_artist(artist)
        frames.append(
            Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]).quantize(128, _BY_OCTREE)
        )
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=_MILLISECONDS, loop=0)


def _from_first_fix(run: Run, moments: list[Moment]) -> list[Moment]:
    """The first frame stands for the whole in a preview, so it should have every anchor.

    Only a second of a long run is given up for that.
    """
    usual_count = np.median([len(each.anchors) for each in moments])
    patience = 1.0 if run.age(moments[-1]) > 10 else 0.0

    def is_too_early(moment: Moment) -> bool:
        lacks_anchors = run.age(moment) < patience and len(moment.anchors) < usual_count
        return not moment.parts or bool(lacks_anchors)

    return [*itertools.dropwhile(is_too_early, moments)] or moments


def _plain(size: float) -> str:
    return np.format_float_positional(size, 3, fractional=False, trim='-')


def _guesses(moments: Iterable[Moment]) -> Array:
    return np.reshape([each.guess[:2] for each in moments if each.guess is not None], (-1, 2)).T


def _needle(moment: Moment, length: float) -> Array:
    """Return the x and the y of a line from the best guess, along the likeliest heading."""
    heading = moment.estimate.heading if moment.estimate else None
    if heading is None or moment.guess is None:
        return np.empty((2, 0))
    along = length * np.array([np.cos(heading.guess), np.sin(heading.guess)])
    return np.column_stack([moment.guess[:2], moment.guess[:2] + along])


def _rings(moment: Moment) -> list[Array]:
    """Return the circle in which each measured sphere cuts the target's level."""
    if moment.estimate is None or moment.guess is None:
        return []
    level = np.append(moment.guess, sum(moment.estimate.settings.workspace.z) / 2)[2]
    spheres = [(e.place.position, e.measured) for e in moment.estimate.latest[:_MOST_RINGS]]
    return [at[:2] + max(r**2 - (at[2] - level) ** 2, 0) ** 0.5 * _CIRCLE for at, r in spheres]
