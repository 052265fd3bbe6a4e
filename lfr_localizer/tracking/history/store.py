"""The one store of a target's ranges, and the selections of it that each step needs.

`noise`, and the count of outliers, are stated for all the ranges that may be held. Any subset keeps
them too, so dropping a range only enlarges a region. The likelihood bound is stated for the ranges
that this store selects, and `calibrate` fits it to those same selections.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from lfr_localizer.core.arrays import Indices
from lfr_localizer.core.relaxation.methods import MAX_ANCHORS
from lfr_localizer.decoding.readings import SECOND, Position
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.history.earlier import EarlierRanges, useful_seconds
from lfr_localizer.tracking.history.silent import faded, stale_smoothed
from lfr_localizer.tracking.history.smoothing import smoothed_version
from lfr_localizer.tracking.history.thinning import Thinning
from lfr_localizer.tracking.history.worth import least_useful, most_useful_first
from lfr_localizer.tracking.measurement import Link, Measurement

_MOST_RECENT = 128


class RangeStore:
    """A range stays for as long as it is in one of these selections, each of a bounded size.

    - The *window* is the latest range of each link, and a history from places that moving anchors
      have left. `noise` bounds them.
    - The *carried* ranges are spread over the last `odometry.max_age`, for odometry to carry along.
    - The *earlier* ranges are a few more of each link. The likelihood bound takes them instead.
    - The *recent* ranges are the last ones as they were measured, for the best guess.
    - A link's *run* is its last few, for smoothing.
    """

    def __init__(self) -> None:
        self._latest: dict[Link, Measurement] = {}
        self._history: list[Measurement] = []
        self._viewpoints: dict[Link, Position] = {}
        """Where each link's anchor was when it last added to the history."""
        self.carried: deque[Measurement] = deque()
        self._thinning = Thinning()
        self._earlier = EarlierRanges()
        self._recent: deque[Measurement] = deque(maxlen=_MOST_RECENT)
        self._runs: dict[Link, list[Measurement]] = {}

        # What the last regions showed, as the identities of ranges.
        self._binding: set[object] = set()
        self._distrusted: set[object] = set()
        self._in_contradiction: set[object] = set()

    @property
    def has_history(self) -> bool:
        return bool(self._history)

    @property
    def anchor_count(self) -> int:
        return len({anchor for _, anchor in self._latest})

    def add(self, raw: Measurement, settings: Settings, *, has_odometry: bool) -> Measurement:
        """Take a new range. Returns the version of it that is meant for the window."""
        measurement = raw
        if settings.smoothing.size > 1:
            measurement = smoothed_version(raw, self._runs.setdefault(raw.link, []), settings)
        self._recent.append(raw)
        replaced = self._add_to_window(measurement, settings)
        if settings.likelihood.is_set:
            if replaced:
                seconds = useful_seconds(settings, has_odometry=has_odometry)
                self._earlier.add(replaced, seconds, raw.time)
        elif has_odometry:
            self._carry(raw, measurement, settings)
        return measurement

    def window(self, settings: Settings, *, has_odometry: bool) -> list[Measurement]:
        """As many as the method takes. Those with a bound of their own come last."""
        heard = self._latest.values()
        silent = faded(heard, settings, has_odometry=has_odometry) | stale_smoothed(heard, settings)
        if silent:
            self.revise(lambda each: None if each.identity in silent else each)
        latest, most = list(self._latest.values()), MAX_ANCHORS[settings.method]
        if settings.likelihood.is_set:  # so the best fit does not depend on which was heard first
            latest.sort(key=lambda each: each.link)
        if len(latest) > most:
            latest = most_useful_first(latest, settings.max_speed)
        chosen = [*latest, *reversed(self._history)][:most]
        return sorted(chosen, key=lambda each: each.has_own_bound)

    def older(self, settings: Settings, *, has_odometry: bool) -> list[Measurement]:
        """The carried or the earlier ranges. Their age counts from the newest range."""
        if not settings.likelihood.is_set:
            return list(self.carried)
        newest = max(each.time for each in self._latest.values())
        return self._earlier.within(useful_seconds(settings, has_odometry=has_odometry), newest)

    def recent(self, in_use: list[Measurement]) -> list[Measurement]:
        """The recent ranges, and those `in_use` that are older than them all."""
        oldest = min([each.when.time for each in self._recent], default=math.inf)
        return [*self._recent, *[each for each in in_use if each.when.time < oldest]]

    def revise(self, change: Callable[[Measurement], Measurement | None]) -> None:
        """Replace each range of the window by what `change` returns, or drop it for None."""
        self._history = list(filter(None, map(change, self._history)))
        self._latest = {link: new for link, old in self._latest.items() if (new := change(old))}
        self._viewpoints = {link: self._viewpoints[link] for link in self._latest}

    def keep_only_window(self) -> None:
        self._drop_older()
        self._recent.clear()
        self._runs.clear()

    def note_agreement(
        self, used: list[Measurement], suspects: tuple[int, ...], binding: Indices | None
    ) -> None:
        """Learn from a region which of the ranges `used` are wrong, and which form its edge."""
        self._in_contradiction = set()
        if binding is not None:
            self._binding = {used[index].identity for index in binding.tolist()}
        if wrong := {used[index].identity for index in suspects}:
            self._distrusted = (self._distrusted | wrong) & self._latest_identities()
            self._history = [each for each in self._history if each.identity not in wrong]

    def note_contradiction(self, is_live: Callable[[str], bool]) -> None:
        """If a whole new round of ranges has not ended a contradiction, drop what came before."""
        self._drop_older()  # a wheel may have slipped
        self._distrusted = self._latest_identities()
        earlier = self._in_contradiction
        is_round_complete = not any(
            each.identity in earlier and is_live(each.anchor) for each in self._latest.values()
        )
        if is_round_complete:
            self._in_contradiction = self._distrusted | {each.identity for each in self._history}
            self.revise(lambda each: None if each.identity in earlier else each)

    def _latest_identities(self) -> set[object]:
        return {each.identity for each in self._latest.values()}

    def _add_to_window(self, new: Measurement, settings: Settings) -> Measurement | None:
        """Replace the link's latest range, which joins the history if the anchor has moved on.

        Otherwise that range is returned.
        """
        link, position = new.link, new.place.position
        previous = self._latest.get(link)
        # Only if it surely is, so that one stamp from the future cannot shut out those that follow.
        if previous and previous.when.is_surely_after(new.when):
            return None
        self._latest[link] = new
        # A rule of thumb: a move of less than the shell's width gives no new view of the target.
        if previous is None or math.dist(position, self._viewpoints[link]) > new.high - new.low:
            self._viewpoints[link] = position
            if previous and previous.identity not in self._distrusted:
                self._history.append(previous)
            previous = None

        # A joint bound covers one range from each anchor, and says nothing of earlier ones.
        most = 0 if settings.noise.is_joint else settings.window.size
        while len(self._history) > most:
            index = least_useful(self._history, self._binding, new.time, settings.max_speed)
            del self._history[index]
        return previous

    def _carry(self, raw: Measurement, smoothed: Measurement, settings: Settings) -> None:
        rule = settings.odometry
        if self._thinning.admits(raw.link, raw.time, rule):
            if rule.noise:
                low, high = rule.noise
                self.carried.append(
                    replace(raw, low=low, high=high, has_own_bound=True, is_carried=True)
                )
            else:
                self.carried.append(replace(smoothed, is_carried=True))
        # Age counts from the newest range, so that they outlast a silence.
        earliest = raw.time - rule.max_age * SECOND
        while self.carried and (len(self.carried) > rule.window or self.carried[0].time < earliest):
            self.carried.popleft()

    def _drop_older(self) -> None:
        self.carried.clear()
        self._thinning, self._earlier = Thinning(), EarlierRanges()
