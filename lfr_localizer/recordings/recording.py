"""Gather the files of one run into a log, with a report of how each was read."""

import contextlib
import itertools
from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from lfr_localizer.decoding.readings import SECOND, Odometry, Pose, Reading
from lfr_localizer.errors import InputError
from lfr_localizer.geodesy.frame import GEODETIC
from lfr_localizer.notices import Notices, Trouble
from lfr_localizer.recordings.bags.bag import Bag, bag_files, is_bag
from lfr_localizer.recordings.bags.ranges import RangeTopics
from lfr_localizer.recordings.checks.yaw import check_yaw
from lfr_localizer.recordings.csv.anchors import AnchorTable
from lfr_localizer.recordings.csv.ranges import RangeTable
from lfr_localizer.recordings.csv.robot import OdometryTable, read_tags
from lfr_localizer.recordings.fixes import FirstFix
from lfr_localizer.recordings.log import Event, Log
from lfr_localizer.recordings.searchers import carry_calibration, searcher_speeds
from lfr_localizer.recordings.tracks import AnchorTrack
from lfr_localizer.settings.ids import MAX_KNOWN
from lfr_localizer.settings.model import Settings
from lfr_localizer.tables.layout import FileLayout
from lfr_localizer.tables.report import FileReport
from lfr_localizer.text import short_list

_MOST_LINES = 3


class TooLong(InputError):
    def __init__(self, most: int, count: str) -> None:
        super().__init__(f'this command takes at most {most} ranges, not {count}; use a part')


class Recording:
    """Add the anchors and tags first, since their ids tell which columns of the log matter."""

    def __init__(self) -> None:
        self.log = Log()
        self.ranges: list[FileReport] = []
        self.anchors: FileReport | None = None
        self.robot: list[FileReport] = []
        """Those of its tags and its odometry."""
        self._first_fix = FirstFix()
        self._track: AnchorTrack | None = None
        self._accuracies: dict[str, float] = {}
        self._spans: dict[tuple[str, str], tuple[int, int, str]] = {}

    @property
    def reports(self) -> list[FileReport]:
        return [*self.ranges, *filter(None, [self.anchors]), *self.robot]

    def add_anchors(self, path: Path, layout: FileLayout) -> dict[str, object]:
        """Add the poses of moving anchors to the log, and return fixed anchors as parameters."""
        table = AnchorTable(path, layout)
        fixed: list[Pose] = []

        def moving() -> Iterator[Event]:
            for pose in table:
                if pose.stamp is None:
                    fixed.append(pose)
                else:
                    yield pose.stamp, pose

        self.log.extend(self._first_fix.watch(moving()))
        self.anchors = table.report
        self._track = AnchorTrack(self.log, table.report) if self.log.count(Pose) else None
        self._accuracies = {pose.anchor: pose.error for pose in fixed if pose.error}
        self.anchors.used.append(f'{len(fixed)} fixed' if fixed else 'moving')
        errors = {f'anchors.{name}.position_error': error for name, error in table.errors.items()}
        return {name: value for pose in fixed for name, value in _as_parameters(pose)} | errors

    def add_tags(self, path: Path, layout: FileLayout) -> dict[str, object]:
        """Return where they are mounted, as parameters."""
        tags, report = read_tags(path, layout)
        report.used.append(f'{len(tags)} mounted')
        self.robot.append(report)
        return {f'tags.{name}.position': list(position) for name, position in tags.items()}

    def add_odometry(self, path: Path, layout: FileLayout) -> None:
        """Add it after the ranges, whose times it must share."""
        if any(report.times.are_made_up for report in self.ranges):
            raise InputError(f'the ranges have no times, so {path} cannot be matched to them')
        table = OdometryTable(path, replace(layout, span=self.log.span()))
        self.log.extend(table)
        self.robot.append(report := table.report)
        if not self.log.count(Odometry):
            raise InputError(f'{path} holds no odometry')
        (begin, end), (first, last) = self.log.span(Odometry), self.log.span()
        report.used.append(f'{self.log.count(Odometry)} poses in {(end - begin) / SECOND:.5g} s')
        problem = (
            f'{path} runs from {begin / SECOND:.3f} to {end / SECOND:.3f} s, but the ranges from '
            f'{first / SECOND:.3f} to {last / SECOND:.3f} s; they must be on one clock, and '
            f'{layout.option} time=NAME:UNIT gives its own unit'
        )
        if (shared := min(end, last) - max(begin, first)) < 0:
            raise InputError(problem)
        is_far_longer = end - begin > 300 * (last - first) > 0
        if shared < (last - first) / 10 or is_far_longer:
            report.troubles.append(Trouble('', problem))
        samples = (
            (t, at.position[0], at.position[1], at.yaw) for t, at in self.log.items(Odometry)
        )
        check_yaw(samples, report, layout.option)

    def add_ranges(
        self,
        paths: list[Path],
        layout: FileLayout,
        settings: Settings,
        notices: Notices,
        most: int | None = None,
    ) -> None:
        """Add bags, CSV files, and the CSV files in folders, of `most` ranges in all."""
        track = self._track
        located = dict.fromkeys(track.names if track else (), ()) | {
            name: anchor.position for name, anchor in settings.anchors.items() if anchor.position
        }

        def opened(files: Iterable[Path]) -> Generator[RangeTopics | RangeTable, None, None]:
            for file in files:
                if is_bag(file):
                    with Bag(file) as bag:
                        yield RangeTopics(bag, layout, settings, notices, complete=len(paths) == 1)
                else:
                    span = track.span if track else self._ranged_span()
                    yield RangeTable(file, replace(layout, span=span), located, settings)

        files = [file for path in paths for file in ([path] if is_bag(path) else _tables(path))]
        if most:
            stored = [file for file in files if file.is_file() or file.is_dir()]  # not pipes
            size = sum(part.stat().st_size for file in stored for part in files_of(file))
            if size > most and (count := sum(e.estimated_count() for e in opened(stored))) > most:
                raise TooLong(most, f'about {count:.0f}')
        with contextlib.closing(opened(files)) as readers:
            for reader in readers:
                events = self._watched(reader, reader.report, most)
                self.log.extend(self._first_fix.watch(events))
                self.ranges.append(reader.report)
        if all(report.why_empty for report in self.ranges):
            raise InputError(self.ranges[0].why_empty)
        if not self.log.count():
            raise InputError(
                f'no ranges in {short_list(map(str, paths))}{_hint(paths[0], settings)}'
            )
        for report in self.ranges:
            if report.why_empty:
                report.troubles.append(Trouble('', report.why_empty))
        if track:
            track.tie(self.ranges, settings)

    def with_searcher_calibrated(self, given: Mapping[str, object]) -> dict[str, object]:
        return carry_calibration(given, self.log.anchors(), self.ranges)

    def implied(self, settings: Settings) -> dict[str, object]:
        """Return the parameters that the files settle, once all are added."""
        searchers = {report.searcher: report for report in self.ranges if report.searcher}
        if (track := self._track) and track.is_carried:
            searchers |= {n: track.report for n in track.names if not settings.anchor_speed(n)}
        values = self._first_fix.parameters(settings) | searcher_speeds(self.log, searchers)
        values |= {
            f'anchors.{name}.position_error': error
            for name, error in self._accuracies.items()
            if error > settings.position_error(name)
        }
        mounts = {tag: at for report in self.ranges for tag, at in report.mounts.items()}
        values |= {f'tags.{tag}.position': list(at) for tag, at in mounts.items()}
        latency = max(report.latency for report in self.reports)
        if latency > settings.input.max_latency:
            values['input.max_latency'] = latency
        return values

    def lines(self) -> list[str]:
        """Return a line on how each kind of file was read, and one on the ranges they hold."""
        alike: dict[str, list[str]] = {}
        for report in self.ranges:
            alike.setdefault(report.summary, []).append(Path(report.source).name)
        lines = [f'{short_list(names, 3)}: {reading}' for reading, names in alike.items()]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = [
                f'and files of {len(lines) - _MOST_LINES + 1} other layouts'
            ]
        count, (first, last) = self.log.count(), self.log.span()
        seconds = (last - first) / SECOND
        rate = f' ({count / seconds:.3g} a second)' if seconds else ''
        anchors = short_list(self.log.anchors(), 8)
        is_timed = not all(report.times.are_made_up for report in self.ranges)
        duration = f' in {seconds:.5g} s{rate}' if is_timed else ''
        lines.append(f'  {count} ranges{duration} from {anchors}')
        others = self.reports[len(self.ranges) :]
        return lines + [f'{Path(each.source).name}: {each.summary}' for each in others]

    def _ranged_span(self) -> tuple[int, int] | None:
        spans = self._spans.values()
        return (min(s[0] for s in spans), max(s[1] for s in spans)) if spans else None

    def _watched(
        self, events: Iterable[Event], report: FileReport, most: int | None
    ) -> Iterator[Event]:
        """Stop at the limit, and notice a file that repeats an anchor's times in another."""
        spans: dict[tuple[str, str], tuple[int, int]] = {}
        counter = itertools.count(self.log.count() + 1 if most else 0)
        for time, item in events:
            if isinstance(item, Reading):
                if most and next(counter) > most:
                    raise TooLong(most, 'more')
                if (pair := (item.anchor, item.tag)) in spans or len(spans) < MAX_KNOWN:
                    first, last = spans.get(pair, (time, time))
                    spans[pair] = min(first, time), max(last, time)
            yield time, item
        for (name, tag), (first, last) in spans.items():
            begin, end, other = self._spans.get((name, tag), (first, first, ''))
            if min(last, end) - max(first, begin) > (last - first) / 2:
                report.troubles.append(
                    Trouble(
                        '',
                        f'{report.source} and {other} both hold ranges of {name!r} for the same '
                        'times; if they are different runs or tags, give one at a time',
                        can_explain_contradictions=True,
                    )
                )
                break
        self._spans |= {pair: (*span, report.source) for pair, span in spans.items()}


def _as_parameters(pose: Pose) -> list[tuple[str, object]]:
    prefix = f'anchors.{pose.anchor}.'
    if pose.frame != GEODETIC:
        return [(f'{prefix}position', list(pose.position))]
    keys = ('latitude', 'longitude', 'altitude')
    return [(prefix + key, value) for key, value in zip(keys, pose.position, strict=True)]


def files_of(path: Path) -> list[Path]:
    """Return every file that is read, or that would be spoilt, when a path is given as a log."""
    if is_bag(path):
        return bag_files(path)
    return _tables(path)


def _tables(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in path.iterdir() if file.suffix.lower() in ('.csv', '.tsv')]
    if not files:
        raise InputError(f'{path} holds neither a bag nor any CSV file')
    return sorted(file for file in files if not file.name.startswith('.'))


def _hint(path: Path, settings: Settings) -> str:
    if is_bag(path):
        with Bag(path) as bag:
            return f'; check the input parameters against {bag.contents}'
    tag = settings.input.tag_value
    return f' for tag {tag!r} (input.tag_value)' if tag else ''
