"""A search whose heights are misread is doubted, and a sound one is not."""

import shlex

import pytest


def warnings_of(load, capsys, heading, cell, heights, *options):
    log = [f'time,lat,lon,{heading},range', *(f'{n},46.000{n},8,{cell},90' for n in range(3))]
    stated = ['-p', f'workspace.z:={heights}'] * bool(heights)
    inputs = load('log.csv', *stated, *options, log=log)
    err = capsys.readouterr().err
    assert inputs.may_be_misread == bool(err)
    return err


@pytest.mark.parametrize(
    ('heading', 'cell', 'heights', 'said'),
    [
        ('Hoogte', 170, [150, 230], 'there is no altitude'),
        ('Height above water', 9, None, 'if it is the height'),
        ('Depth (m)', 80, [-90, -70], 'taken to be 80 m down'),
        ('Depth (ft)', 26.25, [-10, -6], 'taken to be 8.001 m down'),
        ('depth', 3000, None, 'taken to be 3000 m down'),
    ],
)
def test_a_doubt_is_settled_by_the_advice_that_it_gives(load, capsys, heading, cell, heights, said):
    (warning,) = warnings_of(load, capsys, heading, cell, heights).splitlines()
    assert said in warning
    advice = shlex.split(warning[warning.rindex('--columns') :])
    assert not warnings_of(load, capsys, heading, cell, heights, *advice)


@pytest.mark.parametrize(
    ('heading', 'cell', 'heights'),
    [
        ('note', 'x', [0, 2]),
        ('depth', 6, [-3500, -2500]),
        ('Transducer depth', 80, [-90, -70]),
        ('Water Depth (m)', 80, [-90, -70]),
    ],
)
def test_usual_heights_are_not_doubted(load, capsys, heading, cell, heights):
    assert not warnings_of(load, capsys, heading, cell, heights)


def test_an_unused_depth_is_not_offered_as_an_altitude(load, capsys):
    assert "--columns 'depth=Modem depth'" in warnings_of(load, capsys, 'Modem depth', 5, None)
