import pytest

from lfr_localizer.calibration import calibrate, trials


@pytest.fixture
def full_size():
    """For a test of rare errors, which few updates would not show."""


@pytest.fixture(autouse=True)
def fewer_updates(request, monkeypatch):
    """These tests calibrate some sixty times. Those of the command line do it at full size."""
    if 'full_size' not in request.fixturenames:
        monkeypatch.setattr(calibrate, '_COPIED_UPDATES', 250)
        monkeypatch.setattr(trials, '_UPDATES_PER_FOLD', 40)
        monkeypatch.setattr(trials, '_MEASURED', 11)
