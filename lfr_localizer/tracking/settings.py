"""Every parameter, defined once. ROS descriptors, validation and the docs' table come from here."""

from dataclasses import dataclass, field
from typing import Any

from lfr_localizer.core.localize import MAX_OUTLIERS

Numbers = tuple[float, ...]
Texts = tuple[str, ...]

MAX_METRES = 1e8
MAX_WINDOW = 128


@dataclass(frozen=True)
class About:
    """What a parameter means, and which values it takes."""

    text: str
    unit: str = ''
    low: float = -MAX_METRES
    high: float = MAX_METRES
    choices: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()


def _parameter(default: Any, text: str, unit: str = '', **rules: Any) -> Any:
    return field(default=default, metadata={'about': About(text, unit, **rules)})


@dataclass(frozen=True)
class Limits:
    min: float | None = _parameter(None, 'Least error of a range, measured minus true.', 'm')
    max: float | None = _parameter(None, 'Greatest error of a range.', 'm')


@dataclass(frozen=True)
class Noise(Limits):
    shape: Numbers = _parameter((), 'Or a joint bound: the matrix Sigma, row by row.', 'm^2')
    anchors: Texts = _parameter((), 'The anchors of `noise.shape`, in order.')


@dataclass(frozen=True)
class Workspace:
    x: Numbers = _parameter((), '[low, high] known to hold the target.', 'm', lengths=(2,))
    y: Numbers = _parameter((), '[low, high] known to hold the target.', 'm', lengths=(2,))
    z: Numbers = _parameter((), "The same; in 2D, the target's height.", 'm', lengths=(2,))


@dataclass(frozen=True)
class Window:
    size: int = _parameter(
        24, 'Ranges kept from places that anchors have left.', low=0, high=MAX_WINDOW
    )
    outlier: str = _parameter(
        'auto', 'What counts as one outlier among them.', choices=('auto', 'anchor', 'range')
    )


@dataclass(frozen=True)
class Anchor:
    position: Numbers = _parameter(
        (), 'A fixed position, [x, y] or [x, y, z].', 'm', lengths=(2, 3)
    )
    range_topic: str = _parameter('', "A topic of this anchor's ranges alone.")
    pose_topic: str = _parameter('', "A topic of this anchor's poses alone.")
    frame: str = _parameter('', 'A TF frame to look the position up by. Needs tf2_ros.')
    noise: Limits = field(default_factory=Limits)
    range_offset: float = _parameter(0.0, 'Subtracted from each range, before `range_scale`.', 'm')
    position_error: float | None = _parameter(
        None, 'Overrides `anchor_position_error`.', 'm', low=0
    )
    max_speed: float | None = _parameter(None, 'Overrides `anchor_max_speed`.', 'm/s', low=0)


@dataclass(frozen=True)
class Source:
    """The fields that ranges and poses both have. An empty path takes the type's usual one."""

    type: str = _parameter('', 'The message type, if not the standard one.')
    anchor: str = _parameter('', "Path of the anchor's id, or `@index` for the place in the array.")
    position: Texts = _parameter(
        (), "Path of the anchor's position, or the paths of x, y and z.", lengths=(1, 2, 3)
    )
    position_scale: float = _parameter(1.0, 'Metres per unit of position.', low=1e-12)
    valid: str = _parameter('', 'Path of a flag that is true, or not zero, for usable entries.')
    valid_value: str = _parameter('', 'The value of that flag which means usable, instead.')
    stamp: str = _parameter('', "Path of the time if not the header's, or `receipt`.")


@dataclass(frozen=True)
class Input(Source):
    topic: str = _parameter('ranges', 'The topic that all anchors share.')
    range: str = _parameter('', 'Path of the range.')
    scale: float = _parameter(1.0, 'Metres per unit of range.', low=1e-12, high=1e9)
    tag: str = _parameter('', "Path of the tag's id, where several tags share the topic.")
    tag_value: str = _parameter('', 'The id of the tag to follow.')
    max_latency: float = _parameter(
        0.1,
        'Longest delay from a range or pose being measured to its receipt.',
        's',
        low=0,
        high=3600,
    )


@dataclass(frozen=True)
class Poses(Source):
    topic: str = _parameter('anchor_poses', 'The topic that all anchors share.')


@dataclass(frozen=True)
class SearchMask:
    resolution: float = _parameter(0.0, 'Cell size of `~/search_mask`; 0 turns it off.', 'm', low=0)
    keepout: bool = _parameter(False, 'Mark the cells outside the parts, not those inside.')


@dataclass(frozen=True)
class Geo:
    datum: Numbers = _parameter(
        (),
        "[latitude, longitude] of the frame's origin, with x east and y north.",
        'deg',
        lengths=(2,),
    )
    crs: str = _parameter('', "Or the frame's projected coordinate system, such as EPSG:32632.")


@dataclass(frozen=True)
class Settings:
    """A whole configuration. `parameters.parse` makes one that has been checked."""

    frame_id: str = _parameter('map', 'The frame of the anchors and of every output.')
    dimension: int = _parameter(2, 'Locate the target in the plane or in space.', low=2, high=3)
    noise: Noise = field(default_factory=Noise)
    max_speed: float = _parameter(
        None, "The target's greatest speed; 0 if it stays put.", 'm/s', low=0, high=1e4
    )
    max_outliers: int = _parameter(
        0, 'Anchors that may be arbitrarily wrong.', low=0, high=MAX_OUTLIERS
    )
    range_scale: float = _parameter(1.0, 'Each range is divided by this.', low=0.1, high=10)
    anchor_position_error: float = _parameter(
        0.0, 'How far an anchor may be from its stated position.', 'm', low=0
    )
    anchor_max_speed: float = _parameter(
        0.0, 'Greatest speed of anchors that are located by poses.', 'm/s', low=0
    )
    workspace: Workspace = field(default_factory=Workspace)
    method: str = _parameter('lfr', 'The relaxation.', choices=('lfr', 'lfr_full', 'sdp'))
    directions: Numbers = _parameter(
        (), "A count of faces, or their normals row by row. Unset follows the set's shape."
    )
    refine: bool = _parameter(True, 'Tighten the region and split it into parts.')
    coherent: bool = _parameter(False, "Apply the paper's set X2, which keeps clear of anchors.")
    timeout: float = _parameter(1.0, 'Silence after which the status is STALE.', 's', low=0.01)
    window: Window = field(default_factory=Window)
    anchors: dict[str, Anchor] = field(default_factory=dict)
    input: Input = field(default_factory=Input)
    poses: Poses = field(default_factory=Poses)
    marker_rate: float = _parameter(
        10.0,
        'Most updates a second of markers, search mask and GeoJSON.',
        'Hz',
        low=0.01,
        high=1000,
    )
    search_mask: SearchMask = field(default_factory=SearchMask)
    geo: Geo = field(default_factory=Geo)
    autostart: bool = _parameter(True, 'Configure and activate without a lifecycle manager.')

    def anchor(self, name: str) -> Anchor:
        """The settings of an anchor, listed or not."""
        return self.anchors.get(name, _UNLISTED)

    def error_limits(self, name: str) -> tuple[float, float] | None:
        """The least and greatest error of an anchor's ranges, if they are stated."""
        noise, own = self.noise, self.anchor(name).noise
        if name in noise.anchors:
            sigma = noise.shape[noise.anchors.index(name) * (len(noise.anchors) + 1)] ** 0.5
            return -sigma, sigma
        low = noise.min if own.min is None else own.min
        high = noise.max if own.max is None else own.max
        return None if low is None or high is None else (low, high)

    def position_error(self, name: str) -> float:
        own = self.anchor(name).position_error
        return self.anchor_position_error if own is None else own

    def anchor_speed(self, name: str) -> float:
        own = self.anchor(name).max_speed
        return self.anchor_max_speed if own is None else own


_UNLISTED = Anchor()
