"""From evidence to a frame: which way is up in the world, and which way the body is built."""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array, unit
from viewer.logs.infer import motion_priors, sensor_evidence, travel_direction
from viewer.logs.infer.axes import AXES
from viewer.logs.notes import Evidence, Note, note
from viewer.rotation.frames import BODY_LETTERS, FRAMES, Frame, axis_triples, get_frame
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.imu import GRAVITY, ImuSamples, find_short_spans

# The usual frame for each axis that may be up. Its body is the usual one with that axis on top.
_USUAL = {
    "+z": "enu", "-z": "ned", "+y": "opengl", "-y": "camera", "+x": "uen/urf", "-x": "dwn/dlf",
}  # fmt: skip


EVERY_SENSE = (
    "ned", "enu", "zup", "opengl", "wun/luf", "suw/bul", "wds/ldb", "sde/bdr", "nue/fur", "ndw/fdl",
)  # fmt: skip
"""Frames that, between them, count yaw, pitch and roll each way round."""


@dataclass(frozen=True)
class Verdict:
    frame: Frame
    reason: Note
    sure: bool = True
    """Whether it is strong enough to set against what somebody has stated."""


def by_gravity(
    frame: Frame, wxyz: Array, readings: ImuSamples, from_angles: bool
) -> Verdict | None:
    """`frame` itself if the accelerometer bears it out, or else the usual one that it does."""
    assert readings.specific_force is not None
    if not (up := sensor_evidence.world_up(wxyz, readings.specific_force)):
        return None
    axis, agreement = up.axis, AXES[up.axis] @ frame.world_vector("up")
    if not readings.force_sign_known:
        if not agreement and axis[1] == "x":
            return None
        axis = _name(frame.world_vector("up")) if agreement else f"+{axis[1]}"
    elif from_angles and agreement < 1 and not (agreement and _same_axes(wxyz, readings)):
        return None
    if axis != _name(frame.world_vector("up")):
        if frame.handedness < 0:
            return None
        frame = get_frame(_USUAL[axis])
    return Verdict(frame, note(Evidence.GRAVITY, up=axis, degrees=up.degrees))


def by_motion(
    frame: Frame, wxyz: Array, places: Array | None, world_is_open: bool, is_sensor: bool
) -> Verdict | None:
    """The frame in which the body stays upright and goes nose first.

    `is_sensor` is for one with an accelerometer, and no path in a room.
    """
    if frame.handedness < 0:
        return None
    if world_is_open and places is not None and (verdict := _y_vertical(wxyz, places)):
        return verdict
    up, world = frame.world_vector("up"), frame.letters[:3]
    ahead = None if places is None else travel_direction.nose(wxyz, places, up)
    top, swing = travel_direction.body_up(wxyz, up), travel_direction.swing(wxyz, up)
    turns = swing > 60
    # A camera may look out of any window, so its travel says nothing.
    if ahead and top and top.axis[1] not in ("y", ahead.axis[1]):
        found = get_frame(f"{world}/{_body(top.axis, ahead.axis)}")
        reason = note(
            Evidence.TRAVELS_NOSE_FIRST, nose=ahead.axis, top=top.axis, degrees=ahead.degrees
        )
        return Verdict(found, reason)
    # A bare sensor is strapped on any way round, and its own axes are what its user knows.
    if is_sensor or (top and top.axis == _name(frame.body_vector("up"))):
        return None
    if (held := travel_direction.camera_up(wxyz, up)) and held.axis != _name(
        frame.body_vector("up")
    ):
        signs = turns + (places is not None) + (held.axis == "-y")
        reason = note(Evidence.HELD_LIKE_A_CAMERA, top=held.axis, degrees=held.degrees)
        return Verdict(_topped(world, held.axis), reason, sure=turns) if signs >= 2 else None
    if top and top.degrees < (35 if swing > 360 else 25) and turns and places is not None:
        reason = note(Evidence.STAYS_UPRIGHT, top=top.axis, degrees=top.degrees)
        return Verdict(_topped(world, top.axis), reason)
    return None


def unmirrored(frame: Frame, angles: Array, readings: ImuSamples) -> str | None:
    """The frame in which the angles turn as the gyro does, if in `frame` no mounting makes them.

    Of those that do, it is the one in which the sensor lies most nearly as the body does.
    """
    if readings.gyro is None or len(angles) < 50:
        return None

    def fit(frame: Frame) -> tuple[float, float]:
        attitudes = frame.to_opengl(from_unit_wxyz(frame.ypr.to_quaternion(angles)))
        matrix, alike = sensor_evidence.gyro_mounting(attitudes.as_quat("wxyz"), readings)
        force = (
            (0, 0, 1)
            if readings.specific_force is None
            else unit(readings.specific_force.mean(axis=0))
        )
        upright, x_or_y_ahead = (matrix @ force)[1], -matrix[2, :2] @ (1, 0.7)
        return 1 - alike, 2 * upright + x_or_y_ahead

    if (own := fit(frame)[0]) < 0.1:
        return None
    fits = {name: fit(get_frame(name)) for name in EVERY_SENSE}
    good = [name for name, (misfit, _) in fits.items() if misfit < min(0.1, own / 3, own - 0.1)]
    return max(good, key=lambda name: round(fits[name][1], 3), default=None)


def by_first_pose(wxyz: Array, places: Array) -> Verdict | None:
    """A camera that tracks itself makes its first pose the world. So does a lidar or a wheeled
    robot, but that turns about z, or goes x first."""
    if (
        abs(wxyz[0, 0]) < 1 - 1e-7
        or np.abs(places[0]).max() > 1e-3
        or abs(wxyz[:, 0]).min() > 0.9995
    ):
        return None
    ahead, (_, about_y, about_z) = (
        travel_direction.leading(wxyz, places),
        travel_direction.turning_shares(wxyz),
    )
    x_first = ahead is not None and ahead.axis == "+x" and ahead.degrees < 10
    # A camera that circles its subject goes x first too, but turns far, and about a tilted axis.
    circles = about_y < 0.97 and abs(wxyz[:, 0]).min() < 0.9
    if about_z > 0.5 or (x_first and not circles):
        return None
    return Verdict(FRAMES["camera"], note(Evidence.FIRST_POSE_IS_THE_WORLD), sure=False)


def by_lying_down(wxyz: Array, places: Array) -> Verdict | None:
    """A body that z-up lays on its side or turns head over heels, and that y-up stands level.

    With no path, it may as well be a board that is turned over by hand.
    """
    top, as_read = (
        travel_direction.body_up(wxyz, AXES["+y"]),
        travel_direction.body_up(wxyz, AXES["+z"]),
    )
    if not (top and top.axis == "+y") or (as_read and as_read.axis[1] == "z"):
        return None
    swing = travel_direction.swing(wxyz, AXES["+y"]) * (
        len(wxyz) >= motion_priors.ENOUGH and top.degrees < 30
    )
    above_a_floor = (places[:, 1] > 0).any() and not (places[:, 1] <= 0).any()
    if motion_priors.is_level(places) and (above_a_floor or swing > 60):
        kind = Evidence.KEEPS_HEIGHT_ALONG_Y
    elif above_a_floor and swing > 90:
        kind = Evidence.TURNS_ABOUT_Y_ABOVE_FLOOR
    elif above_a_floor and not (places[:, 2] >= 0).any() and top.degrees < 15:
        kind = Evidence.ABOVE_Y_AND_BELOW_Z
    else:
        return None
    return Verdict(FRAMES["opengl"], note(kind, degrees=top.degrees))


def by_launch(frame: Frame, wxyz: Array, readings: ImuSamples) -> Verdict | None:
    """A rocket stands on its tail, and then is pushed at several g for a good while."""
    if readings.specific_force is None or frame.handedness < 0:
        return None
    sizes = np.linalg.norm(readings.specific_force, axis=1) / GRAVITY
    first, last = find_short_spans(readings.times, 0.7)
    weak = np.concatenate([[0], np.cumsum(sizes < 3)])
    if not len(burning := first[weak[last + 1] == weak[first]]):
        return None
    burn = wxyz[max(2 * burning[0] - last[first == burning[0]][0], 0) : burning[0] + 1]
    nose = travel_direction.body_up(burn, frame.world_vector("up"))
    if not nose or nose.degrees > 20 or nose.axis[1] == _name(frame.body_vector("up"))[1]:
        return None  # So does a multicopter, which stays as it is.
    found = get_frame(f"{frame.letters[:3]}/{_body(_name(frame.body_vector('up')), nose.axis)}")
    return Verdict(found, note(Evidence.LAUNCHED_UPRIGHT, nose=nose.axis, degrees=nose.degrees))


def _topped(world: str, top: str) -> Frame:
    return get_frame(f"{world}/{get_frame(_USUAL[top]).letters[4:]}")


def _y_vertical(wxyz: Array, places: Array) -> Verdict | None:
    """A camera that sets its own world goes +z first with y down; in OpenGL, −z with y up."""
    flat = travel_direction.ground(wxyz, places)
    top = travel_direction.body_up(wxyz, AXES["+y"])
    if not (flat and flat.axis == "+y" and top and top.axis == "+y"):
        return None
    ahead = travel_direction.leading(wxyz, places)
    if not (ahead and ahead.axis[1] == "z"):
        return None
    axis = "-y" if ahead.axis == "+z" else "+y"
    reason = note(
        Evidence.TURNS_AND_TRAVELS_ABOUT_Y, up=axis, nose=ahead.axis, degrees=ahead.degrees
    )
    return Verdict(get_frame(_USUAL[axis]), reason)


def _same_axes(wxyz: Array, readings: ImuSamples) -> bool:
    """Whether the angles are about the sensor's own axes. A pilot's are often logged beside a
    z-up chip, which on the level looks just the same and has the opposite heading."""
    assert readings.specific_force is not None
    alike = 0.0 if readings.gyro is None else sensor_evidence.gyro_fit(wxyz, readings)[1]
    if alike and not 0.7 < alike < 0.9:  # Between, a violent motion or a lag may be to blame.
        return alike > 0.8
    own = sensor_evidence.tilt_error(wxyz, readings.specific_force)
    others = (
        sensor_evidence.tilt_error(wxyz, readings.specific_force * s)
        for s in ((-1, 1, 1), (1, -1, 1))
    )
    return all(other > 2 * own + 3 for other in others)


def _body(top: str, nose: str) -> str:
    wanted = {top[1]: "ud"[top[0] == "-"], nose[1]: "fb"[nose[0] == "-"]}
    fitting = axis_triples(BODY_LETTERS, 1)
    return next(h for h in fitting if all(h["xyz".index(a)] == v for a, v in wanted.items()))


def _name(vector: Array) -> str:
    return next(name for name, axis in AXES.items() if np.allclose(axis, vector))
