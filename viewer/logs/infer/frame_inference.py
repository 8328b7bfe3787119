"""Chooses a frame from evidence: which way is up in the world, and which way the body is built.

Attitudes are (n, 4) wxyz from body to world, and positions are (n, 3) in any unit. Each function
returns None unless its evidence is clear. `frame_rules.py` decides what becomes of the answers.
"""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array, unit
from viewer.logs.infer import motion_priors, sensor_evidence, travel_direction
from viewer.logs.infer.axes import AXES, axis_name
from viewer.logs.infer.travel_direction import CLEAR_TURN_DEGREES, turn_range, upright_axis
from viewer.logs.notes import Evidence, Note, note
from viewer.rotation.frames import BODY_LETTERS, FRAMES, Frame, axis_triples, get_frame
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.imu import GRAVITY, ImuSamples, find_short_spans

FRAMES_OF_EVERY_ANGLE_SIGN = (
    "ned", "enu", "zup", "opengl", "wun/luf", "suw/bul", "wds/ldb", "sde/bdr", "nue/fur", "ndw/fdl",
)  # fmt: skip
"""Frames that, between them, count yaw, pitch and roll each way round."""

# The usual frame for each axis that may be up. Its body is the usual one with that axis on top.
_FRAME_WITH_UP = {
    "+z": "enu", "-z": "ned", "+y": "opengl", "-y": "camera", "+x": "uen/urf", "-x": "dwn/dlf",
}  # fmt: skip

# A gyro's similarity to the angles' rate. Between these, violent motion or a lag may be to blame.
_DISSIMILAR, _SIMILAR = 0.7, 0.9
# Reversing one of the accelerometer's axes must make its error this much worse.
_REVERSED_FACTOR, _REVERSED_MARGIN_DEGREES = 2, 3

# How far a body's top may lean: further once it has turned full circle, as a tilted mounting does.
_MAX_LEAN_DEGREES, _MAX_LEAN_IF_CIRCLING_DEGREES = 25, 35
_MIN_CAMERA_CLUES = 2  # Of three: it turns, it has positions, and its y is down.

_MIN_MIRROR_SAMPLES = 50
_MAX_MISFIT = 0.1  # A misfit is 1 less the similarity of the gyro to the angles' rate.
_MISFIT_FACTOR, _MISFIT_MARGIN = 3, 0.1  # By which the frame in use must be the worse.
# How much a mounting is preferred for having the sensor's top up, its x ahead, and its y ahead.
_UPRIGHT_SCORE, _X_AHEAD_SCORE, _Y_AHEAD_SCORE = 2, 1, 0.7

_EXACT_IDENTITY_W = 1 - 1e-7  # Within 0.05°.
_STILL_W = 0.9995  # Within 3.6° of the identity.
_FAR_TURNED_W = 0.9  # 52° from the identity.
_MAX_ORIGIN_SHARE = 0.01  # A first position this near zero, against the furthest, is the origin.
_MAX_X_FIRST_DEGREES = 10
_MAIN_SHARE, _SOLE_SHARE = 0.5, 0.97  # Of a body's rotation, about one axis.

_FAR_TURN_DEGREES = 90
_MAX_LEVEL_DEGREES = 15

_MIN_LAUNCH_G, _MIN_LAUNCH_SECONDS = 3, 0.7  # Longer than any bump or throw.
_MAX_RAIL_DEGREES = 20  # From the vertical.


@dataclass(frozen=True)
class Verdict:
    """A frame, and the evidence for it."""

    frame: Frame
    reason: Note
    is_strong: bool = True
    """Whether the evidence is enough to warn against a frame that was stated."""


def by_gravity(frame: Frame, wxyz: Array, imu: ImuSamples, from_angles: bool) -> Verdict | None:
    """Return `frame` if the accelerometer bears it out, or else the usual frame that it does."""
    assert imu.specific_force is not None
    up = sensor_evidence.world_up(wxyz, imu.specific_force)
    if up is None:
        return None
    axis, frame_up = up.axis, axis_name(frame.world_vector("up"))
    is_parallel = up.letter == frame_up[1]
    if not imu.force_sign_known:
        if not is_parallel and up.letter == "x":
            return None
        axis = frame_up if is_parallel else f"+{up.letter}"
    elif from_angles and axis != frame_up and not (is_parallel and _is_in_sensor_axes(wxyz, imu)):
        return None
    if axis != frame_up:
        if frame.handedness < 0:
            return None
        frame = get_frame(_FRAME_WITH_UP[axis])
    return Verdict(frame, note(Evidence.GRAVITY, up=axis, degrees=up.degrees))


def by_upright_axis(
    frame: Frame, wxyz: Array, positions: Array | None, world_is_open: bool, is_sensor: bool
) -> Verdict | None:
    """Return the frame in which the body stays upright, if it does not in `frame`.

    `is_sensor` is for a bare IMU, which is strapped on any way round, and whose own axes are what
    its user knows.
    """
    if frame.handedness < 0:
        return None
    if (
        world_is_open
        and positions is not None
        and (verdict := _by_driving_about_y(wxyz, positions))
    ):
        return verdict
    up, own_top = frame.world_vector("up"), axis_name(frame.body_vector("up"))
    top = upright_axis(wxyz, up)
    if is_sensor or (top and top.axis == own_top):
        return None
    turn = turn_range(wxyz, up)
    turns, travels = turn > CLEAR_TURN_DEGREES, positions is not None

    camera = travel_direction.camera_top(wxyz, up)
    if camera and camera.axis != own_top:
        if [turns, travels, camera.axis == "-y"].count(True) < _MIN_CAMERA_CLUES:
            return None
        reason = note(Evidence.HELD_LIKE_A_CAMERA, top=camera.axis, degrees=camera.degrees)
        return Verdict(with_top(frame, camera.axis), reason, is_strong=turns)

    max_lean = _MAX_LEAN_IF_CIRCLING_DEGREES if turn > 360 else _MAX_LEAN_DEGREES
    if top and top.degrees < max_lean and turns and travels:
        reason = note(Evidence.STAYS_UPRIGHT, top=top.axis, degrees=top.degrees)
        return Verdict(with_top(frame, top.axis), reason)
    return None


def by_travel(frame: Frame, wxyz: Array, positions: Array) -> Verdict | None:
    """Return the frame with the same world in which the body is upright and goes nose first."""
    if frame.handedness < 0:
        return None
    up = frame.world_vector("up")
    nose, top = travel_direction.nose_axis(wxyz, positions, up), upright_axis(wxyz, up)
    # With y on top it is a camera, which may look out of any window.
    if nose is None or top is None or top.letter in ("y", nose.letter):
        return None
    reason = note(Evidence.TRAVELS_NOSE_FIRST, nose=nose.axis, top=top.axis, degrees=nose.degrees)
    return Verdict(_with_top_and_nose(frame, top.axis, nose.axis), reason)


def by_first_pose(wxyz: Array, positions: Array) -> Verdict | None:
    """Return a camera's frame if the first pose is the identity, as in visual odometry.

    A lidar or a wheeled robot starts so too, but turns about z, or goes x first.
    """
    least_w = np.abs(wxyz[:, 0]).min()
    if abs(wxyz[0, 0]) < _EXACT_IDENTITY_W or least_w > _STILL_W:
        return None
    distances = np.linalg.norm(np.nan_to_num(positions), axis=1)
    if distances[0] > _MAX_ORIGIN_SHARE * distances.max():
        return None
    leading = travel_direction.leading_axis(wxyz, positions)
    goes_x_first = leading and leading.axis == "+x" and leading.degrees < _MAX_X_FIRST_DEGREES
    _, about_y, about_z = travel_direction.rotation_shares(wxyz)
    # A camera that circles its subject goes x first too, but turns far, and about a tilted axis.
    circles = about_y < _SOLE_SHARE and least_w < _FAR_TURNED_W
    if about_z > _MAIN_SHARE or (goes_x_first and not circles):
        return None
    return Verdict(FRAMES["camera"], note(Evidence.FIRST_POSE_IS_THE_WORLD), is_strong=False)


def by_lying_down(wxyz: Array, positions: Array) -> Verdict | None:
    """Return a y-up frame for a body that is level in it, and that z up would lay on its side.

    The path must agree, since the attitude alone may be a board's that is turned over by hand.
    """
    top, top_if_z_up = upright_axis(wxyz, AXES["+y"]), upright_axis(wxyz, AXES["+z"])
    if top is None or top.axis != "+y" or (top_if_z_up and top_if_z_up.letter == "z"):
        return None
    turn = 0.0
    if len(wxyz) >= motion_priors.MIN_SAMPLES and top.degrees < motion_priors.MAX_UPRIGHT_DEGREES:
        turn = turn_range(wxyz, AXES["+y"])
    _, y, z = positions.T
    is_above_floor = (y > 0).any() and not (y <= 0).any()
    if motion_priors.is_level_in_y(positions) and (is_above_floor or turn > CLEAR_TURN_DEGREES):
        kind = Evidence.KEEPS_HEIGHT_ALONG_Y
    elif is_above_floor and turn > _FAR_TURN_DEGREES:
        kind = Evidence.TURNS_ABOUT_Y_ABOVE_FLOOR
    elif is_above_floor and not (z >= 0).any() and top.degrees < _MAX_LEVEL_DEGREES:
        kind = Evidence.ABOVE_Y_AND_BELOW_Z
    else:
        return None
    return Verdict(FRAMES["opengl"], note(kind, degrees=top.degrees))


def by_launch(frame: Frame, wxyz: Array, imu: ImuSamples) -> Verdict | None:
    """Return the frame whose nose is the axis that stood upright just before a rocket's launch."""
    if imu.specific_force is None or frame.handedness < 0:
        return None
    is_weak = np.linalg.norm(imu.specific_force, axis=1) < _MIN_LAUNCH_G * GRAVITY
    weak_before = np.concatenate([[0], np.cumsum(is_weak)])
    first, last = find_short_spans(imu.times, _MIN_LAUNCH_SECONDS)
    under_thrust = np.flatnonzero(weak_before[last + 1] == weak_before[first])
    if not len(under_thrust):
        return None
    ignition, end = first[under_thrust[0]], last[under_thrust[0]]
    on_rail = wxyz[max(ignition - (end - ignition), 0) : ignition + 1]
    nose = upright_axis(on_rail, frame.world_vector("up"))
    top = axis_name(frame.body_vector("up"))
    # What is launched top first may be a multicopter, and stays as it is.
    if nose is None or nose.degrees > _MAX_RAIL_DEGREES or nose.letter == top[1]:
        return None
    reason = note(Evidence.LAUNCHED_UPRIGHT, nose=nose.axis, degrees=nose.degrees)
    return Verdict(_with_top_and_nose(frame, top, nose.axis), reason)


def unmirrored_frame(frame: Frame, ypr: Array, imu: ImuSamples) -> str | None:
    """Return a frame in which (n, 3) angles turn as the gyro does, if no mounting does in `frame`.

    Of those that fit, it is the one in which the sensor lies most nearly as the body does.
    """
    if imu.gyro is None or len(ypr) < _MIN_MIRROR_SAMPLES:
        return None
    own_misfit, _ = _fit_mounting(frame, ypr, imu)
    limit = min(_MAX_MISFIT, own_misfit / _MISFIT_FACTOR, own_misfit - _MISFIT_MARGIN)
    if limit <= 0:
        return None
    scores = {}
    for name in FRAMES_OF_EVERY_ANGLE_SIGN:
        misfit, score = _fit_mounting(get_frame(name), ypr, imu)
        if misfit < limit:
            scores[name] = round(score, 3)  # So that a tie goes to the more usual frame.
    return max(scores, key=scores.__getitem__, default=None)


def _fit_mounting(frame: Frame, ypr: Array, imu: ImuSamples) -> tuple[float, float]:
    """Return the gyro's misfit in its best mounting, and a score for how natural that is."""
    attitudes = frame.to_opengl(from_unit_wxyz(frame.ypr.to_quaternion(ypr)))
    mounting, similarity = sensor_evidence.gyro_mounting(attitudes.as_quat("wxyz"), imu)
    sensor_up = AXES["+z"]
    if imu.specific_force is not None:
        sensor_up = unit(imu.specific_force.mean(axis=0))
    # In OpenGL's axes the body's top is +y, and its nose is −z.
    upright = (mounting @ sensor_up)[1]
    x_ahead, y_ahead = -mounting[2, :2]
    score = _UPRIGHT_SCORE * upright + _X_AHEAD_SCORE * x_ahead + _Y_AHEAD_SCORE * y_ahead
    return 1 - similarity, score


def _by_driving_about_y(wxyz: Array, positions: Array) -> Verdict | None:
    """Return a frame with y vertical for a vehicle that turns about y and goes along its z.

    Only the travel tells y down from y up: a camera goes +z first, and OpenGL's body −z first.
    """
    if not travel_direction.drives_about(wxyz, positions, "+y"):
        return None
    leading = travel_direction.leading_axis(wxyz, positions)
    if leading is None or leading.letter != "z":
        return None
    up = "-y" if leading.axis == "+z" else "+y"
    reason = note(
        Evidence.TURNS_AND_TRAVELS_ABOUT_Y, up=up, nose=leading.axis, degrees=leading.degrees
    )
    return Verdict(get_frame(_FRAME_WITH_UP[up]), reason)


def _is_in_sensor_axes(wxyz: Array, imu: ImuSamples) -> bool:
    """Return whether logged angles are about the sensor's own axes.

    Aerospace angles are often logged beside a z-up chip. On the level the two look just the same,
    and have opposite headings.
    """
    force = imu.specific_force
    assert force is not None
    similarity = 0.0 if imu.gyro is None else sensor_evidence.gyro_fit(wxyz, imu)[1]
    if similarity >= _SIMILAR:
        return True
    if similarity and similarity <= _DISSIMILAR:
        return False
    limit = _REVERSED_FACTOR * sensor_evidence.gravity_error(wxyz, force) + _REVERSED_MARGIN_DEGREES
    reversals = (-1, 1, 1), (1, -1, 1)
    return all(sensor_evidence.gravity_error(wxyz, force * signs) > limit for signs in reversals)


def with_top(frame: Frame, top: str) -> Frame:
    """Return the frame with the same world, and the usual body that has this axis on top."""
    return get_frame(f"{frame.letters[:3]}/{get_frame(_FRAME_WITH_UP[top]).letters[4:]}")


def _with_top_and_nose(frame: Frame, top: str, nose: str) -> Frame:
    """Return the frame with the same world, and the right-handed body with these two axes."""
    top_index, top_letter = "xyz".index(top[1]), "u" if top[0] == "+" else "d"
    nose_index, nose_letter = "xyz".index(nose[1]), "f" if nose[0] == "+" else "b"
    body = next(
        letters
        for letters in axis_triples(BODY_LETTERS, 1)
        if letters[top_index] == top_letter and letters[nose_index] == nose_letter
    )
    return get_frame(f"{frame.letters[:3]}/{body}")
