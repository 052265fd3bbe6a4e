"""What the tracker says about one moment."""

from dataclasses import dataclass, replace

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.region import Region, Status, grown
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.notices import Trouble
from lfr_localizer.settings.model import Settings
from lfr_localizer.text import short_list
from lfr_localizer.tracking.estimation.heading import Heading
from lfr_localizer.tracking.measurement import Link, Measurement


@dataclass(frozen=True)
class TargetEstimate:
    """A region, and the time at which it holds."""

    time: int
    region: Region
    settings: Settings
    odometry: Odometry | None = None
    """The robot's pose by odometry at `time`, if that is known."""
    latest: tuple[Measurement, ...] = ()
    """The newest range of each anchor used."""
    suspected: tuple[str, ...] = ()
    """The anchors whose ranges disagree with the whole region."""
    guess: Array | None = None
    """The likeliest position, inside one of the parts, (d,). None if there is no region."""
    heading: Heading | None = None
    """None if it is not estimated: without odometry or mounted tags, or with no region."""
    scale: tuple[float, ...] | None = None
    """An interval that holds the true `range_scale`, if `range_scale_error` is set."""
    blocked: tuple[Link, ...] = ()
    """Under a bound that allows for that, the links whose latest ranges look blocked."""
    repeats: bool = False
    """Whether nothing has been measured since an earlier estimate, whose guess this only keeps."""
    contradicts: bool = False
    """Whether its ranges contradict each other or earlier ones, so that a bound is broken."""

    @property
    def used(self) -> list[str]:
        """The names of the anchors."""
        return [each.anchor for each in self.latest]

    @property
    def contradiction(self) -> Trouble:
        """What to tell the user, if it `contradicts`."""
        if self.suspected and self.settings.likelihood.is_set:
            cause = (
                f'anchor {short_list(map(repr, self.suspected))} fits the others worse than the '
                'calibration allows; if that lasts, it is blocked, moved or swapped'
            )
            return Trouble('suspected anchor', cause)
        cause = 'an error, a speed or a position is beyond its stated bound'
        return Trouble('ranges contradict each other', cause)

    def stale(self, now: int) -> 'TargetEstimate':
        """The estimate for a later time, grown by all that the target can have moved and turned."""
        if self.region.is_empty:
            return replace(self, time=now)
        settings, heading = self.settings, self.heading
        seconds = (now - self.time) / SECOND
        if heading and seconds:
            heading = heading.widened(settings.turn_rate * seconds)
        region = grown(self.region, settings.max_speed * seconds, *settings.corners, Status.STALE)
        odometry = None if seconds else self.odometry
        return replace(self, time=now, region=region, heading=heading, odometry=odometry)
