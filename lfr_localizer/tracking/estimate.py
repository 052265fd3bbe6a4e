"""What the tracker says about one moment."""

from dataclasses import dataclass, replace

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.region import Region, Status, grown
from lfr_localizer.decoding.readings import SECOND, Odometry
from lfr_localizer.settings.model import Settings
from lfr_localizer.tracking.heading import TURN, Heading
from lfr_localizer.tracking.snapshot import workspace_corners
from lfr_localizer.tracking.window import Entry


@dataclass(frozen=True)
class Estimate:
    """A region, and the time at which it holds."""

    time: int
    region: Region
    settings: Settings
    latest: tuple[Entry, ...] = ()
    """The newest range of each anchor used."""
    suspected: tuple[str, ...] = ()
    guess: Array | None = None
    """The likeliest position, inside one of the parts, (d,). None if there is no region."""
    heading: Heading | None = None
    """None if it is not estimated: without odometry or mounted tags, or with no region."""
    scale: tuple[float, float] | None = None
    """An interval that holds the true `range_scale`, if `range_scale_error` is set."""
    odometry: Odometry | None = None
    """The robot's pose by odometry at `time`, if that is known."""

    @property
    def used(self) -> list[str]:
        return [entry.anchor for entry in self.latest]

    def stale(self, now: int) -> 'Estimate':
        """Grown by all that the target can have moved and turned since."""
        if self.region.is_empty:
            return replace(self, time=now)
        settings, seconds, heading = self.settings, (now - self.time) / SECOND, self.heading
        margin, corners = settings.max_speed * seconds, workspace_corners(settings)
        if heading and seconds:
            rate = settings.max_turn_rate
            heading = heading.widened(TURN if rate is None else rate * seconds)
        region = grown(self.region, margin, *corners, Status.STALE)
        odometry = None if seconds else self.odometry
        return replace(self, time=now, region=region, heading=heading, odometry=odometry)
