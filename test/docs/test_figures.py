"""Each figure of the manual shows what its caption says, judged from the shapes that it draws."""

import io
import math
import re
from functools import cache

import numpy as np
import pytest
import shapely
from figures import FIGURES
from matplotlib.patches import Annulus, FancyArrow, Polygon, Wedge
from pages import ROOT
from PIL import Image


@cache
def panels_of(name):
    return FIGURES[name]().axes


def shapes(axes, kind):
    found = [patch for patch in axes.patches if type(patch) is kind]
    assert found
    return found


def region_in(axes):
    region = shapely.union_all([shapely.Polygon(part.get_xy()) for part in shapes(axes, Polygon)])
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    assert shapely.box(left, bottom, right, top).covers(region), 'it is out of view'
    return region


def star_in(axes):
    (star,) = (line for line in axes.lines if line.get_marker() == '*')
    return star.get_xydata()[0]


def holds_its_star(axes):
    return bool(shapely.contains_xy(region_in(axes), *star_in(axes)))


def figure_in_title(axes):
    return float(re.search(r': ([\d.]+)', axes.get_title())[1])


def test_a_region_covers_where_the_shells_meet_and_little_else():
    for axes in panels_of('guarantee'):
        rings = [
            shapely.Point(shell.center).buffer(shell.a, 256)
            - shapely.Point(shell.center).buffer(shell.a - shell.width, 256)
            for shell in shapes(axes, Annulus)
        ]
        meeting, region = shapely.intersection_all(rings), region_in(axes)
        assert region.buffer(1e-3).covers(meeting)
        assert meeting.buffer(0.4).covers(region)  # a third of a shell's width


def test_the_target_is_held_in_two_parts_then_in_one_and_missed_with_a_broken_bound():
    panels = panels_of('guarantee')
    assert [shapely.get_num_geometries(region_in(axes)) for axes in panels] == [2, 1, 1]
    assert [holds_its_star(axes) for axes in panels] == [True, True, False]


def test_each_kind_of_bound_allows_the_errors_and_holds_the_target_and_a_cap_is_tightest():
    errors, regions = panels_of('bounds')[:3], panels_of('bounds')[3:]
    for above, below in zip(errors, regions, strict=True):
        allowed = [path for shading in above.collections for path in shading.get_paths()]
        assert any(path.contains_point(star_in(above)) for path in allowed)
        assert not any(path.contains_point((-2.3, -2.3)) for path in allowed)
        assert holds_its_star(below)
        assert figure_in_title(below) == pytest.approx(region_in(below).convex_hull.area, abs=0.01)
    assert errors[2].get_title().startswith('Capped')
    assert np.argmin([region_in(axes).area for axes in regions]) == 2


def test_the_heading_holds_the_true_yaw_and_narrows_with_motion_or_a_second_tag():
    widths = []
    for axes in panels_of('heading'):
        (arrow,) = shapes(axes, FancyArrow)
        x, y = arrow.get_xy()[0] - star_in(axes)  # its tip
        yaw, wedges = math.degrees(math.atan2(y, x)), shapes(axes, Wedge)
        assert any((yaw - each.theta1) % 360 <= each.theta2 - each.theta1 for each in wedges)
        assert holds_its_star(axes)
        widths.append(sum(each.theta2 - each.theta1 for each in wedges))
        assert figure_in_title(axes) == round(widths[-1])
    at_rest, driven, two_tags = widths
    assert at_rest == pytest.approx(360) and driven < 120 and two_tags < 120


@pytest.mark.parametrize('name', FIGURES)
def test_the_committed_picture_matches_a_redraw(name):
    """Blocks of 10 x 10 pixels are compared, because fonts and antialiasing vary."""

    def blurred(file):
        with Image.open(file) as image:
            return np.asarray(image.convert('RGB').reduce(10), dtype=int)

    panels_of(name)[0].figure.savefig(redrawn := io.BytesIO(), dpi=100)
    difference = blurred(redrawn) - blurred(ROOT / 'docs' / 'images' / f'{name}.png')
    assert np.abs(difference).max() < 64, 'run docs/tools/redraw.py'
