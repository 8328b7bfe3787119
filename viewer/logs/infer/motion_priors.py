"""Judges a reading by what bodies usually do: start at the identity, stay upright, and turn.

This is the evidence where there is no sensor. Each function returns None or False unless the
answer is clear.
"""

from collections.abc import Mapping

import numpy as np

from viewer.arrays import Array
from viewer.logs.infer import travel_direction
from viewer.logs.infer.axes import AXES, AxisFit
from viewer.logs.notes import Evidence, Note, note
from viewer.tracks.conventions import AttitudeLayout

MIN_SAMPLES = 40
"""Fewer may be keyframes that were typed in, which show nothing about how a body moves."""
MAX_UPRIGHT_DEGREES = 30

_MIN_IDENTITY_W = 0.9999  # Within 1.6° of the identity.
_MAX_HEIGHT_SHARE = 0.2  # Of a level path's greatest extent.

# In radians. Nine tenths of a pitch or a roll are below the first, and a fifth of a heading is
# above the second.
_LEVEL_QUANTILE, _MAX_LEVEL_ANGLE = 0.9, 0.9
_HEADING_QUANTILE, _MIN_HEADING_ANGLE = 0.8, 1.1
_WRAP_TOLERANCE = 0.3  # How near to 2π the step is when a heading wraps.
_MAX_HEADING_STEP = 0.2  # The median step of a heading, as against that of noise.

_PATH_LEGS, _MIN_MOVING_LEGS = 200, 12
_MIN_COURSE_VARIANCE = 0.05  # A circular variance: that of a path which bends through about 60°.
_MAX_UNEXPLAINED_SHARE = 0.25  # Of that variance, once the heading has been subtracted.


def likeliest_order(
    orders: Mapping[AttitudeLayout, Array], positions: Array | None
) -> tuple[AttitudeLayout, Note] | None:
    """Return the order whose (n, 4) wxyz quaternions move as a body would, and the reason."""
    if len(next(iter(orders.values()))) < MIN_SAMPLES:
        return None
    tops = {}
    for layout, wxyz in orders.items():
        if top := _shared_vertical(wxyz, positions):
            tops[layout] = top
    for layout, wxyz in orders.items():
        if abs(wxyz[0, 0]) > _MIN_IDENTITY_W:
            if tops and layout not in tops:
                return None  # The two kinds of evidence disagree.
            return layout, note(Evidence.STARTS_AT_IDENTITY, layout=layout)
    if len(tops) != 1:
        return None
    layout, top = tops.popitem()
    reason = note(Evidence.AXIS_STAYS_VERTICAL, layout=layout, axis=top.letter, degrees=top.degrees)
    return layout, reason


def is_level_in_y(positions: Array | None) -> bool:
    """Return whether a path's y changes little, as a height does."""
    if positions is None:
        return False
    known = positions[np.isfinite(positions).all(axis=1)]
    if not len(known):
        return False
    extent = np.ptp(known, axis=0)
    return bool(extent[1] < _MAX_HEIGHT_SHARE * extent.max())


def heading_column(angles: Array, must_wrap: bool) -> int | None:
    """Return 0 or 2: the one of (n, 3) angles in radians that roams while the others stay level.

    `must_wrap` is for columns with no names, where only a wrap shows that they are angles at all.
    """
    if len(angles) < MIN_SAMPLES:
        return None
    sizes = np.abs((angles + np.pi) % (2 * np.pi) - np.pi)
    is_level = np.quantile(sizes, _LEVEL_QUANTILE, axis=0) < _MAX_LEVEL_ANGLE
    roams = np.quantile(sizes, _HEADING_QUANTILE, axis=0) > _MIN_HEADING_ANGLE
    for heading, pitch, roll in (0, 1, 2), (2, 1, 0):
        fits = roams[heading] and is_level[pitch] and is_level[roll]
        if fits and (not must_wrap or _wraps(angles[:, heading])):
            return heading
    return None


def heading_follows_path(headings: Array, positions: Array) -> bool:
    """Return whether the path bends far, and the headings, taken as radians, turn with it."""
    known = np.isfinite(positions[:, :2]).all(axis=1)
    headings, positions = headings[known], positions[known, :2]
    if len(positions) < MIN_SAMPLES:
        return False
    stride = len(positions) // _PATH_LEGS + 1
    legs = np.diff(positions[::stride], axis=0) @ (1, 1j)
    moving = np.abs(legs) > np.median(np.abs(legs)) / 2
    if moving.sum() < _MIN_MOVING_LEGS:
        return False
    course = legs[moving] / np.abs(legs[moving])
    heading = np.exp(1j * headings[::stride][:-1][moving])
    variance = 1 - abs(course.mean())
    # The heading may be counted either way round.
    unexplained = 1 - max(abs((course / heading).mean()), abs((course * heading).mean()))
    return bool(variance > _MIN_COURSE_VARIANCE and unexplained < _MAX_UNEXPLAINED_SHARE * variance)


def _shared_vertical(wxyz: Array, positions: Array | None) -> AxisFit | None:
    """Return +z or +y if the body's stays along the world's. y is rarer, so it takes more proof."""
    for axis in "+z", "+y":
        top = travel_direction.upright_axis(wxyz, AXES[axis])
        if top is None or top.axis != axis or top.degrees >= MAX_UPRIGHT_DEGREES:
            continue
        if axis == "+z" or is_level_in_y(positions):
            return top
        if travel_direction.turn_range(wxyz, AXES[axis]) > travel_direction.CLEAR_TURN_DEGREES:
            return top
    return None


def _wraps(angles: Array) -> bool:
    """Return whether an angle in radians leaps by a full turn, amid small steps."""
    steps = np.abs(np.diff(angles))
    leaps = np.abs(steps - 2 * np.pi) < _WRAP_TOLERANCE
    return bool(leaps.any() and np.median(steps) < _MAX_HEADING_STEP)
