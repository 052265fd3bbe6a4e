"""The samples at their true times, against the truth or else a path that is fitted to them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from lfr_localizer.calibration.corrections.ranges import check_scale, fit_delay
from lfr_localizer.calibration.corrections.terms import DELAY
from lfr_localizer.calibration.motion.limits import top_speed
from lfr_localizer.calibration.motion.wheels import Wheels
from lfr_localizer.calibration.reference import screening
from lfr_localizer.calibration.reference.path.fit import fit_path
from lfr_localizer.calibration.reference.path.needs import check_geometry, check_motion
from lfr_localizer.calibration.samples import Samples, pair, provisional
from lfr_localizer.errors import InputError
from lfr_localizer.notices import QUIET, Notices, Trouble
from lfr_localizer.recordings.log import Event
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse_partial

MIN_RANGES = 40


class Reference:
    """Reads a log into samples, again each time that a delay or a failure code is found."""

    def __init__(self, log: Iterable[Event], given: Mapping[str, object], notices: Notices) -> None:
        self._log, self._notices = log, notices
        self._given, self._stated = given, parse_partial(given)
        self.known = dict(given)
        """The given parameters, with the delay and the failure codes once they are found."""
        self.troubles: list[Trouble] = []

    def from_truth(self, truth: Truth, true_yaw: TrueYaw | None) -> Samples:
        """Return the samples against the ground truth, without its glitches."""
        given, stated = self._given, self._stated

        def read() -> Samples:
            return _with_yaws(screening.with_heights(self._read(truth, true_yaw), stated), stated)

        samples = read()
        if self._find_codes(samples):
            samples = read()
        check_scale(samples, given)
        if 'input.delay' not in given:
            steady, _ = screening.without_glitches(samples, given, stated)
            self.known['input.delay'] = delay = fit_delay(steady, given, stated)
            if delay:
                samples = read()
        samples, glitches = screening.without_glitches(samples, given, stated)
        self.troubles += glitches
        return samples

    def from_ranges(self) -> Samples:
        """Return the samples against a path that is fitted to them."""
        samples = self._read(None, None)
        check_geometry(samples, self._stated)
        path, inferred = fit_path(samples, self._given, self._stated)
        if self._find_codes(path.as_truth_of(samples)):
            samples = self._read(None, None)
            check_geometry(samples, self._stated)
            path, inferred = fit_path(samples, self._given, self._stated)
        delay = round(float(inferred.state[DELAY]), 3)
        self.known.setdefault('input.delay', delay)
        samples = replace(samples, seconds=samples.seconds - delay, inferred=inferred)
        samples = path.as_truth_of(samples)
        check_motion(samples, self._given, self._stated)
        return samples

    def _read(self, truth: Truth | None, true_yaw: TrueYaw | None) -> Samples:
        settings = provisional(self.known)
        samples = pair(self._log, settings, truth or (lambda _: (0, 0, 0)), true_yaw, self._notices)
        self._notices = QUIET
        if len(samples) < MIN_RANGES:
            raise InputError(
                f'only {len(samples)} ranges have a located anchor'
                f'{" and a true position" if truth else ""}; {MIN_RANGES} are needed'
            )
        return samples

    def _find_codes(self, samples: Samples) -> bool:
        """Add any failure codes to `known`, and return whether there were some."""
        codes = {} if 'input.failure_codes' in self._given else screening.failure_codes(samples)
        for code, rows in codes.items():
            self.known['input.failure_codes'] = sorted(codes)
            senders = ', '.join(map(repr, samples.where(rows).anchors))
            detail = (
                f'anchor {senders} sent {code:g} in place of {rows.sum()} ranges: set aside as a '
                'failure code, which the node will skip too (input.failure_codes)'
            )
            self.troubles.append(Trouble('', detail))
        return bool(codes)


def wheels_of(samples: Samples, stated: Settings) -> Wheels | None:
    """Return the odometry at the samples' times, or None if the run has none."""
    if not samples.odometry and not stated.odometry.topic:
        return None
    speed = stated.max_speed or top_speed(samples, stated.dimension, 99)
    return Wheels(samples, speed, stated.dimension)


def _with_yaws(samples: Samples, stated: Settings) -> Samples:
    """Where the truth has no yaw, take the one that odometry implies."""
    if not np.isnan(samples.yaws).any():
        return samples
    if wheels := wheels_of(samples, stated):
        return replace(samples, yaws=wheels.implied_yaws(samples))
    if samples.mounts[:, :2].any():
        raise InputError("to calibrate mounted tags, give the truth's yaw, or the robot's odometry")
    return samples
