"""Every parameter, defined once. ROS descriptors, validation and the docs' table come from here."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.localize import MAX_OUTLIERS
from lfr_localizer.geodesy.frame import MAX_ALTITUDE, frame_at
from lfr_localizer.settings.about import MAX_METRES, Numbers, Texts, parameter
from lfr_localizer.settings.likelihood import USUAL_SIGMAS, LikelihoodSettings
from lfr_localizer.settings.outputs import Geo, SearchMask
from lfr_localizer.settings.robot import OdometrySettings, Tag, Transform

MAX_WINDOW = 128
_ANY_TURN_RATE = 100.0
"""Rad/s, for smoothing when `max_turn_rate` is unset. It is 16 turns a second."""


@dataclass(frozen=True)
class Limits:
    min: float | None = parameter(
        None, 'Least error of a corrected range, measured minus true.', 'm'
    )
    max: float | None = parameter(None, 'Greatest error of a corrected range.', 'm')


@dataclass(frozen=True)
class Noise(Limits):
    cap: float | None = parameter(
        None,
        'Bounds the errors jointly; a long one counts as this share at most.',
        low=1e-3,
        high=1,
    )
    shape: Numbers = parameter((), 'Or a joint bound: the matrix Sigma, row by row.', 'm^2')
    anchors: Texts = parameter((), 'The anchors of `noise.shape`, in order.')
    tags: Texts = parameter((), 'With several tags, `noise.shape` has all the anchors for each.')

    @cached_property
    def matrix(self) -> Array:
        return np.reshape(self.shape, (math.isqrt(len(self.shape)), -1))

    @property
    def is_joint(self) -> bool:
        return bool(self.shape or self.cap)

    def row(self, anchor: str, tag: str) -> int:
        """Where a range is in `shape`."""
        block = self.tags.index(tag) if tag in self.tags else 0
        return block * len(self.anchors) + self.anchors.index(anchor)


@dataclass(frozen=True)
class Smoothing:
    size: int = parameter(
        1, "Ranges of an anchor to smooth; `noise` then bounds the result's error.", low=1, high=64
    )
    raw_error: float | None = parameter(
        None, 'Bound on the error of a range while there are too few to smooth.', 'm', low=0
    )
    max_gap: float = parameter(
        0.5, "A longer pause in an anchor's ranges starts its smoothing afresh.", 's', low=0
    )
    scatter: float = parameter(
        0.1, 'A range counts for half when it is this far from the line.', 'm', low=1e-6
    )


@dataclass(frozen=True)
class WorkspaceSettings:
    x: Numbers = parameter((), '[low, high] known to hold the target.', 'm', lengths=(2,))
    y: Numbers = parameter((), '[low, high] known to hold the target.', 'm', lengths=(2,))
    z: Numbers = parameter((), "The same; in 2D, the target's height.", 'm', lengths=(2,))


@dataclass(frozen=True)
class Window:
    size: int = parameter(
        24, 'Ranges kept from places that anchors have left.', low=0, high=MAX_WINDOW
    )
    outlier: str = parameter(
        'auto', 'What counts as one outlier among them.', choices=('auto', 'anchor', 'range')
    )


@dataclass(frozen=True)
class Anchor:
    position: Numbers = parameter((), 'A fixed position, [x, y] or [x, y, z].', 'm', lengths=(2, 3))
    latitude: float | None = parameter(None, 'Or a fixed place on WGS 84.', 'deg', low=-90, high=90)
    longitude: float | None = parameter(None, 'Positive to the east.', 'deg', low=-180, high=360)
    altitude: float | None = parameter(
        None,
        'On the same scale as `workspace.z`. Unset is 0.',
        'm',
        low=-MAX_ALTITUDE,
        high=MAX_ALTITUDE,
    )
    depth: float | None = parameter(
        None, 'Or the negative of that.', 'm', low=-MAX_ALTITUDE, high=MAX_ALTITUDE
    )
    range_topic: str = parameter('', "A topic of this anchor's ranges alone.")
    pose_topic: str = parameter('', "A topic of this anchor's poses alone.")
    frame: str = parameter('', 'A TF frame to look the position up by. Needs tf2_ros.')
    noise: Limits = field(default_factory=Limits)
    range_offset: float | None = parameter(None, 'Overrides `range_offset`.', 'm')
    position_error: float | None = parameter(None, 'Overrides `anchor_position_error`.', 'm', low=0)
    fitted_position: Numbers = parameter(
        (),
        'Where `calibrate` found it. The likelihood bound uses this while it is within twice '
        '`position_error` of the stated position.',
        'm',
        lengths=(3,),
    )
    max_speed: float | None = parameter(None, 'Overrides `anchor_max_speed`.', 'm/s', low=0)


@dataclass(frozen=True)
class Source:
    """The fields that ranges and poses both have. An empty path takes the type's usual one."""

    type: str = parameter('', 'The message type, if not the standard one.')
    anchor: str = parameter('', "Path of the anchor's id, or `@index` for the place in the array.")
    position: Texts = parameter(
        (), "Path of the anchor's position, or the paths of x, y and z.", lengths=(1, 2, 3)
    )
    position_scale: float = parameter(1.0, 'Metres per unit of position.', low=1e-12)
    valid: str = parameter('', 'Path of a flag that is true, or not zero, for usable entries.')
    valid_value: str = parameter('', 'The value of that flag which means usable, instead.')
    stamp: str = parameter('', "Path of the time if not the header's, or `receipt`.")


@dataclass(frozen=True)
class Input(Source):
    topic: str = parameter('ranges', 'The topic that all anchors share.')
    range: str = parameter('', 'Path of the range.')
    scale: float = parameter(1.0, 'Metres per unit of range.', low=1e-12, high=1e9)
    tag: str = parameter('', "Path of the tag's id, where several tags share the topic.")
    tag_value: str = parameter('', 'The id of the tag to follow.')
    max_latency: float = parameter(
        0.1,
        'Longest delay from a range or pose being measured to its receipt.',
        's',
        low=0,
        high=3600,
    )
    delay: float = parameter(
        0.0,
        'Each range was measured this long before its stamp, or its receipt, says.',
        's',
        low=-60,
        high=60,
    )
    failure_codes: Numbers = parameter(
        (), 'Ranges that mean "no range", after `input.scale`.', 'm', low=-1e30, high=1e30
    )


@dataclass(frozen=True)
class Poses(Source):
    topic: str = parameter('anchor_poses', 'The topic that all anchors share.')


@dataclass(frozen=True)
class Settings:
    """A whole configuration. `parameters.parse` makes one that has been checked."""

    frame_id: str = parameter('map', 'The frame of the anchors and of every output.')
    base_frame: str = parameter(
        '', "A robot's own frame. Unset, it is the `child_frame_id` of the odometry."
    )
    dimension: int = parameter(2, 'Locate the target in the plane or in space.', low=2, high=3)
    likelihood: LikelihoodSettings = field(default_factory=LikelihoodSettings)
    noise: Noise = field(default_factory=Noise)
    smoothing: Smoothing = field(default_factory=Smoothing)
    max_speed: float = parameter(
        None, "The target's greatest speed; 0 if it stays put.", 'm/s', low=0, high=1e4
    )
    max_turn_rate: float | None = parameter(
        None,
        "A robot's fastest turn, where odometry does not tell. Unset allows any.",
        'rad/s',
        low=0,
    )
    max_outliers: int = parameter(
        0, 'Anchors that may be arbitrarily wrong.', low=0, high=MAX_OUTLIERS
    )
    range_offset: float = parameter(0.0, 'Subtracted from each range, before `range_scale`.', 'm')
    range_scale: float = parameter(1.0, 'Each range is divided by this.', low=0.1, high=10)
    range_scale_error: float = parameter(
        0.0, 'The true scale, common to all ranges, is within this share of it.', low=0, high=0.5
    )
    anchor_position_error: float = parameter(
        0.0, 'How far an anchor may be from its stated position.', 'm', low=0
    )
    anchor_max_speed: float = parameter(
        0.0, 'Greatest speed of anchors that are located by poses.', 'm/s', low=0
    )
    workspace: WorkspaceSettings = field(default_factory=WorkspaceSettings)
    method: str = parameter('lfr', 'The relaxation.', choices=('lfr', 'lfr_full', 'sdp'))
    directions: Numbers = parameter(
        (), "A count of faces, or their normals row by row. Unset follows the set's shape."
    )
    refine: bool = parameter(True, 'Tighten the region and split it into parts.')
    coherent: bool = parameter(False, "Apply the paper's set X2, which keeps clear of anchors.")
    timeout: float = parameter(1.0, 'Silence after which the status is STALE.', 's', low=0.01)
    window: Window = field(default_factory=Window)
    anchors: dict[str, Anchor] = field(default_factory=dict)
    tags: dict[str, Tag] = field(default_factory=dict)
    odometry: OdometrySettings = field(default_factory=OdometrySettings)
    input: Input = field(default_factory=Input)
    poses: Poses = field(default_factory=Poses)
    marker_rate: float = parameter(
        10.0,
        'Most updates a second of markers, search mask and GeoJSON.',
        'Hz',
        low=0.01,
        high=1000,
    )
    search_mask: SearchMask = field(default_factory=SearchMask)
    geo: Geo = field(default_factory=Geo)
    tf: Transform = field(default_factory=Transform)
    autostart: bool = parameter(True, 'Configure and activate without a lifecycle manager.')

    @cached_property
    def corners(self) -> tuple[Array, Array]:
        """Those of a box in the frame that holds the workspace, infinite where it is open."""
        x, y, z = self.workspace.x, self.workspace.y, self.workspace.z
        if z and self.geo.curved:  # the ground falls away from the frame's plane
            z = (-MAX_METRES, z[1])
        spans = [span or (-np.inf, np.inf) for span in (x, y, z)[: self.dimension]]
        lower, upper = np.array(spans).T
        return lower, upper

    @property
    def turn_rate(self) -> float:
        """`max_turn_rate`, or one that allows any turn."""
        return 1e9 if self.max_turn_rate is None else self.max_turn_rate

    @property
    def target_heights(self) -> tuple[float, float]:
        """The least and the greatest z of the target, which is 0 unless `workspace.z` is set."""
        low, high = self.workspace.z or (0.0, 0.0)
        return low, high

    @property
    def height_error(self) -> float:
        """How far a target in the plane may be from the middle of its heights. It is 0 in 3D."""
        low, high = self.target_heights
        return (high - low) / 2 if self.dimension == 2 else 0.0

    @property
    def scale_limits(self) -> tuple[float, float]:
        """The least and the greatest true scale, as a multiple of `range_scale`."""
        return 1 - self.range_scale_error, 1 + self.range_scale_error

    @property
    def allows_blocked_links(self) -> bool:
        """Whether a range may be as long as it likes without being an outlier."""
        return bool(self.likelihood.is_set or self.noise.cap or self.odometry.cap)

    def without_unused_bounds(self) -> 'Settings':
        """The likelihood bound takes the ranges as they come, in place of every other bound."""
        if not self.likelihood.is_set:
            return self
        odometry = replace(self.odometry, noise=(), cap=None, max_spikes=0)
        return replace(self, noise=Noise(), smoothing=Smoothing(), odometry=odometry)

    def anchor(self, name: str) -> Anchor:
        """The settings of an anchor, listed or not."""
        return self.anchors.get(name, _UNLISTED)

    def error_limits(self, name: str, tag: str = '') -> tuple[float, float] | None:
        """The least and greatest error of an anchor's ranges, if they are stated.

        Under the likelihood bound they are only the usual ones.
        """
        if self.likelihood.is_set:
            is_new = self.anchor(name).range_offset is None
            sigma = (is_new and self.likelihood.new_anchor_sigma) or self.likelihood.sigma or 0.0
            return -USUAL_SIGMAS * sigma, USUAL_SIGMAS * sigma
        noise, own = self.noise, self.anchor(name).noise
        if name in noise.anchors:
            row = noise.row(name, tag)
            sigma = math.sqrt(noise.matrix[row, row])
            return -sigma, sigma
        low = noise.min if own.min is None else own.min
        high = noise.max if own.max is None else own.max
        return None if low is None or high is None else (low, high)

    def offset(self, name: str, tag: str = '') -> float:
        """What is subtracted from each range between a tag and an anchor."""
        own = self.anchor(name).range_offset
        of_tag = self.tags[tag].range_offset if tag else 0.0
        return (self.range_offset if own is None else own) + of_tag

    def mount(self, tag: str) -> tuple[float, ...]:
        """A tag's x, y and z in the robot's frame."""
        return (*self.tags[tag].position, 0.0, 0.0, 0.0)[:3] if tag else (0.0, 0.0, 0.0)

    def range_rate(self, name: str, tag: str) -> float:
        """The fastest that the range from a tag to an anchor can change."""
        turn_rate = _ANY_TURN_RATE if self.max_turn_rate is None else self.max_turn_rate
        by_turning = turn_rate * math.hypot(*self.mount(tag)[:2])
        _, most_scale = self.scale_limits
        return (self.max_speed + self.anchor_speed(name) + by_turning) * most_scale

    def height(self, position: Numbers) -> float:
        """That of a position in the frame, on the scale of `workspace.z`."""
        point = (*position, 0.0)[:3]
        if not self.geo.curved:
            return point[2]
        return round(float(frame_at(*self.geo.datum).fixes(point)[2]), 3)

    def position_error(self, name: str) -> float:
        own = self.anchor(name).position_error
        return self.anchor_position_error if own is None else own

    def anchor_speed(self, name: str) -> float:
        own = self.anchor(name).max_speed
        return self.anchor_max_speed if own is None else own


_UNLISTED = Anchor()
