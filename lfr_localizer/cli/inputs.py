"""Load what the options of `replay` and `calibrate` name, check it, and say how it was read."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from lfr_localizer.cli.console import say, warn
from lfr_localizer.cli.idle import idle_options
from lfr_localizer.cli.options import layout, with_typed_scales
from lfr_localizer.cli.truth import load_truth
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.degrees import decimal
from lfr_localizer.notices import Notices
from lfr_localizer.recordings.checks.causes import likeliest_cause
from lfr_localizer.recordings.checks.frames.mistakes import TrueYawMistake, find_mistake
from lfr_localizer.recordings.checks.frames.scene import Scene, sample_scene
from lfr_localizer.recordings.checks.heights import check_heights
from lfr_localizer.recordings.checks.rounds import Round, Rounds, sample_rounds
from lfr_localizer.recordings.checks.scoring import Mistake
from lfr_localizer.recordings.checks.units import check_units
from lfr_localizer.recordings.recording import Recording, files_of
from lfr_localizer.recordings.truth import TrueYaw, Truth
from lfr_localizer.settings.files import parse_assignment, read_parameters
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import foreign, parse_partial
from lfr_localizer.tables.report import FileReport, possible_misreadings

_MOST_WARNINGS = 6


class RunInputs:
    """Reads the parameters at once, so that they can be checked before the slow `load`."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options, self._recording = options, Recording()
        self.log, self.notices = self._recording.log, Notices(warn, period=math.inf)
        self.truth: Truth | None = None
        self.true_yaw: TrueYaw | None = None
        self._rounds: list[Round] = []
        self._typed = dict(map(parse_assignment, options.values))
        self.given: dict[str, object] = {}
        """From the parameter files, then the files of anchors and tags, then -p."""
        for path in options.params:
            self.given |= read_parameters(path)
        if options.anchors:
            anchors = layout(options, '--anchors-columns')
            self.given |= self._recording.add_anchors(options.anchors, anchors)
        if options.tags:
            self.given |= self._recording.add_tags(options.tags, layout(options, '--tags-columns'))
        self.given |= self._typed
        for complaint in foreign(self.given):
            warn(complaint)

    def load(self, most_ranges: int | None = None) -> None:
        """Read the log and the truth. What they imply, such as the datum, joins `given`."""
        options, recording, stated = self._options, self._recording, parse_partial(self.given)
        ranges = with_typed_scales(layout(options, '--columns'), self._typed, stated.input)
        mapped = stated
        if options.odometry:  # the file stands in for the topic
            mapped = replace(stated, odometry=replace(stated.odometry, topic=''))
        recording.add_ranges(options.logs, ranges, mapped, self.notices, most_ranges)
        if options.odometry:
            recording.add_odometry(options.odometry, layout(options, '--odometry-columns'))
        is_tied = 'geo.datum' in self.given
        self.given = recording.with_searcher_calibrated(self.given) | recording.implied(stated)
        stated = parse_partial(self.given)
        say(*recording.lines())
        if stated.geo.curved:
            say(f'datum: {decimal(*stated.geo.datum)}{"" if is_tied else " (the first fix)"}')
        reports = recording.reports
        check_heights(reports, stated)
        try:
            self._rounds = sample_rounds(self.log, stated)
            if 'range_scale' not in self._typed:
                check_units(reports, Rounds(self._rounds, stated))
            self.truth, self.true_yaw, report = load_truth(
                options,
                self.log,
                self._rounds,
                stated,
                self.notices,
                needs_fixes=stated.geo.curved and not is_tied,
            )
            reports += filter(None, [report])
        finally:
            warn_of(reports)
        for trouble in idle_options(options, ranges, self.given, self._typed, recording):
            warn(trouble)

    @property
    def may_be_misread(self) -> bool:
        """Whether a warning about some file could explain a wrong region."""
        return bool(possible_misreadings(self._recording.reports))

    def wrong_frame(self) -> str | None:
        """Return advice on the mistake in frames that the run shows, if it shows one.

        A mistake in the truth's yaw alone is corrected instead, with a warning.
        """
        mistake, as_stated = self._find_mistake(), self.true_yaw
        if not (isinstance(mistake, TrueYawMistake) and as_stated):
            return mistake.advice if mistake else None

        def corrected(time: int) -> float | None:
            yaw = as_stated(time)
            return None if yaw is None else mistake.corrected(yaw)

        self.true_yaw = corrected
        another = self._find_mistake()
        if another and not isinstance(another, TrueYawMistake):
            self.true_yaw = as_stated
            return another.advice
        warn(mistake.advice)
        return None

    def likeliest_cause(self, settings: Settings) -> str:
        """Return a sentence on why the ranges contradict each other, with the remedy."""
        return likeliest_cause(self._recording.reports, Rounds(self._rounds, settings))

    def _find_mistake(self) -> Mistake[Scene] | None:
        scene = sample_scene(self.log, parse_partial(self.given), self.truth, self.true_yaw)
        return find_mistake(scene) if scene else None


def warn_of(reports: list[FileReport]) -> None:
    """Print the first few troubles of these files. Each file's possible misreadings come first."""
    troubles = [
        trouble
        for report in reports
        for trouble in sorted(report.troubles, key=lambda each: not each.can_explain_contradictions)
    ]
    for trouble in troubles[:_MOST_WARNINGS]:
        warn(trouble)
    if len(troubles) > _MOST_WARNINGS:
        warn(f'and {len(troubles) - _MOST_WARNINGS} more about these files')


def check_output(options: argparse.Namespace, output: Path, logs: list[Path]) -> None:
    """Refuse to write over a file that any other option names, by whatever path."""
    named = [value for key, value in vars(options).items() if key not in ('output', 'picture')]
    paths = [each for value in named for each in (value if isinstance(value, list) else [value])]
    sources = [path for path in paths if isinstance(path, Path) and path.exists()]
    sources += [file for path in logs if path.exists() for file in files_of(path)]
    if output.exists() and any(map(output.samefile, filter(Path.exists, sources))):
        raise InputError(f'{output} is an input; choose another name for the output')
