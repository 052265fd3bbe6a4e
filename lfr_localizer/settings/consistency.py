"""The rules that tie parameters to each other."""

import numpy as np

from lfr_localizer.core.arrays import Array
from lfr_localizer.core.geometry.directions import MAX_DIRECTIONS, evenly_spaced, with_axes
from lfr_localizer.core.noise import LEAST_END, Ellipsoid
from lfr_localizer.core.relaxation.methods import MAX_ANCHORS
from lfr_localizer.errors import InputError
from lfr_localizer.settings.model import Limits, Settings
from lfr_localizer.settings.robot import MAX_TAGS


def check(settings: Settings) -> None:
    """Raise an InputError unless the settings can keep the promise."""
    settings = settings.without_unused_bounds()
    if settings.likelihood.is_set:
        _check_likelihood(settings)
    else:
        _check_noise(settings)
    _require(
        settings.max_speed is not None,
        "max_speed is not set: give the target's greatest speed in m/s, or 0 if it stays put",
    )
    _require(
        settings.smoothing.size == 1 or settings.smoothing.raw_error is not None,
        'smoothing.raw_error is not set: bound the error of a range that is not smoothed, for the '
        'start and for gaps, or find it with `lfr-localizer calibrate`',
    )
    _require(bool(settings.frame_id), 'frame_id must not be empty')
    for axis, span in vars(settings.workspace).items():
        _require(sorted(span) == list(span), f'workspace.{axis} must be [low, high] in that order')
    _check_anchors(settings)
    _check_robot(settings)
    normals(settings)


def normals(settings: Settings) -> Array | None:
    """The faces that `directions` asks for. None follows the set's shape."""
    values, dimension = settings.directions, settings.dimension
    if values in ((), (0,)):
        return None
    if len(values) == 1:
        _require(
            values[0] in range(2 * dimension, MAX_DIRECTIONS + 1),
            f'directions must be a whole number from {2 * dimension} to {MAX_DIRECTIONS}',
        )
        return evenly_spaced(dimension, int(values[0]))
    _require(
        len(values) % dimension == 0 and len(values) <= dimension * MAX_DIRECTIONS,
        f'directions must list {dimension} numbers for each of at most {MAX_DIRECTIONS} normals',
    )
    vectors = np.reshape(values, (-1, dimension))
    _require(bool(vectors.any(axis=1).all()), 'directions must not hold a zero vector')
    return with_axes(vectors)


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise InputError(f'parameter {complaint}')


def _check_likelihood(settings: Settings) -> None:
    _require(
        settings.likelihood.sigma is not None,
        'likelihood.sigma is not set: give the usual error of a range in metres, or find it with '
        '`lfr-localizer calibrate`',
    )
    _require(
        not settings.range_scale_error,
        'range_scale_error needs noise.min and noise.max in place of likelihood.level; give it to '
        '`lfr-localizer calibrate`, which then fits those',
    )


def _check_noise(settings: Settings) -> None:
    noise = settings.noise
    if not noise.shape and not noise.anchors:
        complete = noise.min is not None and noise.max is not None
        each_has_its_own = settings.anchors and all(map(settings.error_limits, settings.anchors))
        _require(
            complete or bool(each_has_its_own),
            f"noise.{'min' if noise.min is None else 'max'} is not set: bound each range's error "
            '(measured minus true, in metres) with noise.min and noise.max, or find them with '
            '`lfr-localizer calibrate`',
        )
        for name in ['', *settings.anchors]:
            low, high = settings.error_limits(name) or (0, 0)
            prefix = f'anchors.{name}.' if name else ''
            _require(low <= high, f'{prefix}noise.min must not exceed {prefix}noise.max')
            _require(
                not (noise.cap and settings.error_limits(name)) or min(-low, high) >= LEAST_END,
                f'noise.cap needs a negative {prefix}noise.min and a positive {prefix}noise.max',
            )
        return

    _require(not noise.cap, 'noise.shape excludes noise.cap')
    count = len(noise.anchors)
    _require(
        0 < count == len(set(noise.anchors)) <= MAX_ANCHORS[settings.method],
        f'noise.anchors must list the anchors of noise.shape, each once and at most '
        f'{MAX_ANCHORS[settings.method]}',
    )
    count *= max(len(noise.tags), 1)
    _require(
        len(noise.shape) == count**2,
        f'noise.shape must hold {count**2} numbers for {count} anchors'
        f'{" and tags" * bool(noise.tags)}, not {len(noise.shape)}',
    )
    try:
        Ellipsoid(np.reshape(noise.shape, (count, count)))
    except ValueError as error:
        raise InputError(f'parameter noise.{error}') from None
    _require(
        Limits(noise.min, noise.max) == Limits(), 'noise.shape excludes noise.min and noise.max'
    )
    for name, anchor in settings.anchors.items():
        _require(name in noise.anchors, f'noise.anchors must list anchor {name!r} too')
        _require(anchor.noise == Limits(), f'noise.shape excludes anchors.{name}.noise')


def _check_anchors(settings: Settings) -> None:
    most, count = MAX_ANCHORS[settings.method], len(settings.anchors)
    advice = '' if settings.method == 'lfr' else '; use method lfr'
    _require(
        count <= most,
        f'anchors lists {count}, but method {settings.method} takes at most {most}{advice}',
    )
    for name, anchor in settings.anchors.items():
        prefix = f'anchors.{name}'
        _require(
            sum(map(bool, (anchor.position, anchor.pose_topic, anchor.frame))) <= 1,
            f'{prefix} takes only one of position, pose_topic and frame',
        )
        _require(
            len(anchor.position) != 2 or settings.dimension == 2,
            f'{prefix}.position must be [x, y, z] in 3D',
        )
        if anchor.position and settings.dimension == 2 and not settings.workspace.z:
            where = (
                ' is not at altitude 0'
                if settings.geo.curved
                else '.position is off the plane z = 0'
            )
            _require(
                not settings.height(anchor.position),
                f"workspace.z is not set: {prefix}{where}, so give the target's height as "
                '[low, high]',
            )


def _check_robot(settings: Settings) -> None:
    tags, noise = settings.tags, settings.noise
    if settings.odometry.topic:
        check_odometry(settings)
    _require(
        bool(settings.odometry.topic) or not settings.tf.publish, 'tf.publish needs odometry.topic'
    )
    _require(len(tags) <= MAX_TAGS, f'tags lists {len(tags)}, but at most {MAX_TAGS} are taken')
    for name, tag in tags.items():
        _require(bool(tag.position or tag.frame), f'tags.{name}.position is not set')
        _require(bool(settings.base_frame) or not tag.frame, f'tags.{name}.frame needs base_frame')
    _require(
        sorted(noise.tags) == sorted(tags) or not (noise.tags or (noise.shape and len(tags) > 1)),
        'noise.tags must list each of tags once, in the order of noise.shape',
    )


def check_odometry(settings: Settings) -> None:
    """Raise an InputError unless its errors are bounded."""
    for name in ('position_error', 'yaw_error'):
        _require(
            getattr(settings.odometry, name) is not None,
            f"odometry.{name} is not set: bound the odometry's errors, or find the bounds with "
            '`lfr-localizer calibrate`',
        )
    _require(
        settings.max_turn_rate is not None,
        "max_turn_rate is not set: give the robot's fastest turn in rad/s, for gaps in odometry",
    )
    rule, noise = settings.odometry, settings.odometry.noise
    _require(not (rule.cap and rule.max_spikes), 'odometry.cap excludes odometry.max_spikes')
    _require(
        not rule.cap or (bool(noise) and min(-noise[0], noise[1]) >= LEAST_END),
        'odometry.cap needs odometry.noise, with a negative low and a positive high',
    )
    _require(sorted(noise) == list(noise), 'odometry.noise must be [low, high] in that order')
