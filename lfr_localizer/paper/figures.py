"""The paper's figures, with `lfr` beside its two methods."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from lfr_localizer import Region
from lfr_localizer.paper.trials import METHODS, Trial, TrialResult

_COLOURS = {'sdp': '#d55e00', 'lfr_full': '#0072b2', 'lfr': '#009e73'}
_LINES: dict[str, dict[str, Any]] = {
    'sdp': {'lw': 4.5, 'alpha': 0.55},
    'lfr_full': {'lw': 2},
    'lfr': {'lw': 2, 'ls': '--'},
}
"""Rectangles often coincide, so each must show through those drawn after it."""
_EXAMPLE_LEVELS = (0.08, 0.42, 0.8)


def gain(by_level: dict[float, list[TrialResult]]) -> Figure:
    """G against the noise level."""
    figure = Figure((9, 4.2), layout='constrained')
    levels = list(by_level)
    results = [each for group in by_level.values() for each in group]
    for axes, method in zip(figure.subplots(1, 2, sharey=True), METHODS[1:], strict=True):
        gains = np.array([[each.gain(method) for each in group] for group in by_level.values()])
        low, middle, high = np.nanpercentile(gains, [5, 50, 95], axis=1)
        colour = _COLOURS[method]
        axes.fill_between(levels, low, high, color=colour, alpha=0.15, lw=0, label='5 to 95 %')
        axes.plot(levels, np.nanmean(gains, axis=1), 'o-', color=colour, ms=3, label='mean')
        axes.plot(levels, middle, '--', color=colour, label='median')
        axes.set_yscale('symlog', linthresh=0.1, linscale=0.5)
        axes.yaxis.set_major_formatter('{x:g}')
        axes.set(title=method, xlabel='noise level', ylabel='gain G over sdp')
        axes.label_outer()
        axes.grid(alpha=0.3)
        axes.legend(loc='upper right')
    fallbacks = ', '.join(f'{m} {sum(each.fallbacks[m] for each in results)}' for m in METHODS)
    figure.suptitle(f'{len(results)} trials, with their solver fallbacks: {fallbacks}', size=10)
    return figure


def examples(by_level: dict[float, list[TrialResult]]) -> Figure:
    """At three noise levels, the trials with a low, median and high gain."""
    figure = Figure((10, 9.5), layout='constrained')
    for row, level in zip(figure.subplots(3, 3), _EXAMPLE_LEVELS, strict=True):
        group = by_level[min(by_level, key=lambda tried: abs(tried - level))]
        ranked = sorted((e for e in group if e.grid_area > 0), key=lambda e: e.gain('lfr_full'))
        for axes, share in zip(row, (0.05, 0.5, 0.95), strict=True):
            result = ranked[int(share * len(ranked))]
            regions = [result.trial.region(method) for method in METHODS]
            _draw_set(axes, result.trial, regions)
            for method, region in zip(METHODS, regions, strict=True):
                _outline(axes, region, method, color=_COLOURS[method], **_LINES[method])
            title = f'level {result.trial.level:.2f}, {100 * share:.0f}th percentile: '
            axes.set_title(f'{title}G = {round(result.gain("lfr_full"), 2) + 0:.2f}', size=10)
    figure.supxlabel(' ', size=20)  # makes room for the legend
    figure.legend(*axes.get_legend_handles_labels(), loc='lower center', ncol=5)
    return figure


def timing(results: list[TrialResult]) -> Figure:
    """The mean time for a rectangle, against the number of anchors."""
    figure = Figure((7.5, 4.2), layout='constrained')
    axes = figure.subplots()
    counts = sorted({each.trial.count for each in results})
    for shift, method in zip((-0.27, 0.0, 0.27), METHODS, strict=True):
        means = [
            np.mean([each.seconds[method] for each in results if each.trial.count == count])
            for count in counts
        ]
        label = f'{method} ({sum(each.fallbacks[method] for each in results)} fallbacks)'
        axes.bar(np.add(counts, shift), means, 0.27, color=_COLOURS[method], label=label)
    axes.set(
        xlabel='anchors', ylabel='processor seconds per rectangle', yscale='log', xticks=counts
    )
    axes.legend()
    return figure


def octagon(seed: int) -> Figure:
    """Four directions against eight."""
    figure = Figure((9, 4.8), layout='constrained')
    trial = Trial(seed, 0, 0.42)
    for axes, method in zip(figure.subplots(1, 2), METHODS[1:], strict=True):
        box, cut = trial.region(method), trial.region(method, 8)
        _draw_set(axes, trial, [box])
        _outline(axes, box, f'rectangle, area {box.size:.3f}', color='0.3', ls=':')
        _outline(axes, cut, f'octagon, area {cut.size:.3f}', color=_COLOURS[method], lw=2)
        axes.set_title(method)
        axes.legend(loc='upper center', bbox_to_anchor=(0.5, -0.08), ncol=2)
    return figure


def _draw_set(axes: Axes, trial: Trial, regions: list[Region]) -> None:
    points = trial.grid_set(regions)
    axes.plot(*points.T, 's', color='0.55', ms=1, mew=0, rasterized=True)
    axes.plot([], [], 's', color='0.55', label='feasible set')
    axes.plot(*points[-1], '+', color='black', ms=7, label='target')
    axes.locator_params(nbins=4)
    axes.set_aspect('equal', adjustable='datalim')


def _outline(axes: Axes, region: Region, label: str, **style: Any) -> None:
    axes.add_patch(Polygon(region.vertices, fill=False, label=label, **style))
    axes.autoscale_view()
