"""A lesson on why three angles lose an axis in gimbal lock, and a quaternion never does."""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.control.actions import attitude as attitude_actions
from viewer.control.motion import smoothstep
from viewer.lessons.helpers import (
    NOSE,
    X,
    Y,
    Z,
    degrees_between,
    degrees_between_vectors,
    phase_progress,
    rotation_about,
    set_pose,
    there_and_back,
)
from viewer.lessons.step import Formula, Readout, Slider, Step, difference_readout
from viewer.rotation.euler import LOCKED, YPR_NAMES, Convention, wrap_angle
from viewer.rotation.frames import OPENGL
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.state import State
from viewer.staging import compose
from viewer.staging.picture import Stroke, Viewport, arc

ANGULAR_RATE = 30.0
"""Degrees a second, as the airplane's nose swings past the pole."""


def _euler_angle_slider(name: str, index: int) -> Slider:
    """Return a slider, in degrees, for one of the attitude's three Euler angles."""

    def get_angle(state: State) -> float:
        return float(np.degrees(state.scene.attitude.angles[index]))

    def set_angle(state: State, degrees: float) -> None:
        attitude_actions.set_angle(state, index, np.radians(degrees))

    return Slider(
        name,
        low=-180,
        high=180,
        initial=0,
        getter=get_angle,
        on_change=set_angle,
        snap_values=(-90, 0, 90),
    )


YAW = _euler_angle_slider("yaw ψ", 0)
PITCH = _euler_angle_slider("pitch θ", 1)
ROLL = _euler_angle_slider("roll φ", 2)
YZX_SLIDERS = (
    _euler_angle_slider("1st y", 0),
    _euler_angle_slider("2nd z", 1),
    _euler_angle_slider("3rd x", 2),
)


def _set_angles(state: State, *degrees: float) -> None:
    state.scene.attitude = state.scene.attitude.with_angles(np.radians(degrees))


def _animate_each_ring(state: State, progress: float) -> None:
    """Move yaw, then pitch, then roll."""
    yaw = -35 * phase_progress(progress, 0, 3)
    pitch = 25 * phase_progress(progress, 1, 3)
    roll = 30 * phase_progress(progress, 2, 3)
    _set_angles(state, yaw, pitch, roll)


def _animate_in_lock(state: State, progress: float) -> None:
    """Move yaw and roll together in the lock, which leaves the airplane still."""
    remaining = 120 * (1 - smoothstep(progress))
    _set_angles(state, 10 - remaining, 90, -30 - remaining)


def _axes_rows(state: State) -> Formula:
    """Return readouts of how near the outer and inner axes are to lining up."""
    outer, _, inner = state.scene.attitude.gimbal_axes()
    angle = degrees_between_vectors(outer, inner)
    return [
        Readout("outer to inner axis", min(angle, 180 - angle), unit="°", decimals=1),
        Readout("gimbal lock margin", state.scene.attitude.freedom),
    ]


def _yaw_minus_roll(state: State) -> float:
    """Return ψ − φ in degrees, within ±180°."""
    yaw, _, roll = state.scene.attitude.angles
    return float(np.degrees(wrap_angle(yaw - roll)))


def _matrix_rows(state: State) -> Formula:
    """Return readouts of the rotation matrix, and of the one angle that it has left in the lock."""
    return [
        "At θ = 90°, R has only sines and cosines of ψ − φ:",
        Readout("R", state.scene.attitude.euler_orientation.as_matrix()),
        Readout("ψ − φ", _yaw_minus_roll(state), unit="°", decimals=1, color=palette.ACCENT),
    ]


def _pose_along_climb(state: State, _value: float) -> None:
    """Pose the airplane `CLIMB` degrees along an arc that misses the pole by `MISS` degrees."""
    set_pose(state, rotation_about(Z, MISS.value(state)) * rotation_about(X, CLIMB.value(state)))


MISS = Slider("pole gap", low=0.5, high=30, initial=10, decimals=1, on_change=_pose_along_climb)
CLIMB = Slider(
    "rotation", low=0, high=180, initial=0, on_change=_pose_along_climb, snap_values=(90,)
)


def _climb_axis(state: State) -> Array:
    """Return the world axis about which the airplane rotates as it climbs past the pole."""
    return rotation_about(Z, MISS.value(state)).apply(X)


def _euler_rates(state: State) -> Array:
    """Return the yaw, pitch and roll rates, in °/s, that give the climb's angular velocity."""
    axes = state.scene.attitude.gimbal_axes().T
    return np.linalg.lstsq(axes, ANGULAR_RATE * _climb_axis(state), rcond=1e-6)[0]


def _rate_rows(state: State) -> Formula:
    """Return readouts of the airplane's angular rate, and of each ring's."""
    rows: Formula = [
        "At the top, yaw rate = angular rate / sin(pole gap)",
        Readout("angular rate", ANGULAR_RATE, unit="°/s", decimals=0),
    ]
    for name, rate, color in zip(YPR_NAMES, _euler_rates(state), palette.RINGS, strict=True):
        rows.append(Readout(f"{name} rate", float(rate), unit="°/s", decimals=0, color=color))
    return rows


def _viewports_with_nose_path(state: State) -> list[Viewport]:
    """Return the usual picture, with the arc that the nose follows."""
    path = Stroke(arc(_climb_axis(state), 0.95 * NOSE, np.pi), palette.TEXT, 1.5, arrow=True)
    return [
        replace(viewport, marks=[*viewport.marks, path])
        for viewport in compose.build_viewports(state)
    ]


def _animate_yzx_order(state: State, progress: float) -> None:
    """Nest the rings as y, z, x, and raise the nose to the vertical."""
    yzx = Convention("yzx", intrinsic=True)
    state.scene.attitude = state.scene.attitude.expressed_in(OPENGL, yzx)
    _set_angles(state, 0, 0, 90 * smoothstep(progress))


def _animate_same_drag(state: State, progress: float) -> None:
    """Raise both airplanes' noses, and then show what one drag round the rim does to each."""
    pitch = 90 * phase_progress(progress, 0, 3)
    sweep = 60 * there_and_back(1.5 * progress - 0.5)  # In the last two thirds.
    line_of_sight = state.scene.camera.rotation.apply(Z)
    state.scene.attitude = replace(
        state.scene.attitude,
        orientation=rotation_about(line_of_sight, sweep) * rotation_about(X, pitch),
        angles=np.radians([0, pitch, sweep]),
    )


def _nose_from_up(orientation: Rotation) -> float:
    """Return the angle between the nose and straight up, in degrees."""
    return degrees_between_vectors(orientation.apply(NOSE), Y)


def _comparison_rows(state: State) -> Formula:
    """Return readouts that compare the quaternion's airplane with the gimbal's."""
    free, gimballed = state.scene.attitude.orientation, state.scene.attitude.euler_orientation
    return [
        "Nose away from straight up:",
        Readout("quaternion", _nose_from_up(free), unit="°", decimals=1),
        Readout("Euler angles", _nose_from_up(gimballed), unit="°", decimals=1),
        difference_readout(degrees_between(free, gimballed)),
    ]


def _only_quaternion_tipped(state: State) -> bool:
    """Return True if the learner's drag has tipped the quaternion's nose, but not the gimbal's."""
    attitude, gesture = state.scene.attitude, state.scene.gesture
    if not (gesture and gesture.by_user):
        return False
    return (
        _nose_from_up(attitude.euler_orientation) < 1 and _nose_from_up(attitude.orientation) > 45
    )


STEPS = (
    Step(
        title="Three angles, three rings",
        text=(
            "Euler angles are a machine: three rings, each pivoted in the one outside it. Yaw "
            "rotates the outer ring, pitch the middle one, and roll the inner one, which holds the "
            "airplane."
        ),
        animate=_animate_each_ring,
        formula=lambda state: [
            "R = Ry(ψ)·Rx(θ)·Rz(φ)",
            Readout("R", state.scene.attitude.euler_orientation.as_matrix()),
        ],
        task="Grab the inner ring, or drag round the outside, and roll the airplane past 90°.",
        is_done=lambda state: abs(ROLL.value(state)) > 90,
        sliders=(YAW, PITCH, ROLL),
        seconds=4.5,
        mode="euler",
    ),
    Step(
        title="The rings line up",
        text=(
            "Pitch carries the roll axis with it. With the nose straight up, the roll axis lies on "
            "the yaw axis, and two of the three angles do the same job. This is gimbal lock."
        ),
        animate=lambda state, progress: _set_angles(state, 0, 90 * smoothstep(progress), 0),
        formula=lambda state: ["The angle between the axes is 90° − |θ|", *_axes_rows(state)],
        task="There is a second lock. Find it.",
        is_done=lambda state: (
            state.scene.attitude.freedom < LOCKED
            and _nose_from_up(state.scene.attitude.euler_orientation) > 179
        ),
        sliders=(PITCH,),
        seconds=3.5,
        mode="euler",
    ),
    Step(
        title="The matrix collapses",
        text=(
            "Yaw and roll are both changing, yet the airplane stands still. In the lock only their "
            "difference is left in the matrix; with the nose down, only their sum. Three numbers "
            "go in, and one degree of freedom is gone."
        ),
        animate=_animate_in_lock,
        formula=_matrix_rows,
        task="Stay in the lock, and bring ψ − φ to 0 with either angle.",
        is_done=lambda state: (
            state.scene.attitude.freedom < LOCKED and abs(_yaw_minus_roll(state)) < 3
        ),
        sliders=(YAW, ROLL),
        mode="euler",
    ),
    Step(
        title="The rates blow up",
        text=(
            "The airplane rotates steadily, and its nose just misses the pole. To keep up, the yaw "
            "and roll rings must swing through 180°. The smaller the gap to the pole, the higher "
            "their rates."
        ),
        animate=lambda state, progress: CLIMB.set(state, 180 * progress),
        formula=_rate_rows,
        task="Set the rotation to 90°, and narrow the pole gap until yaw needs 1000°/s.",
        is_done=lambda state: abs(_euler_rates(state)[0]) >= 1000,
        viewports=_viewports_with_nose_path,
        sliders=(CLIMB, MISS),
        seconds=180 / ANGULAR_RATE,
        mode="euler",
    ),
    Step(
        title="Another order only moves the lock",
        text=(
            "Here the rings are nested as y, z, x. Now the nose goes straight up with no trouble "
            "at all. But every order has a middle ring, and it can still lay one axis on the "
            "other."
        ),
        animate=_animate_yzx_order,
        formula=lambda state: ["R = Ry(1st)·Rz(2nd)·Rx(3rd)", *_axes_rows(state)],
        task="Find the attitude in which this order locks.",
        is_done=lambda state: state.scene.attitude.freedom < LOCKED,
        sliders=YZX_SLIDERS,
        mode="euler",
    ),
    Step(
        title="The quaternion does not lock",
        text=(
            "Both airplanes point straight up, and get the same drag round the rim. The quaternion "
            "tips its nose sideways, as asked. The gimbal has no ring for that, and can only spin."
        ),
        animate=_animate_same_drag,
        formula=_comparison_rows,
        task="Drag round the outside of either ball, until one nose has tipped 45°.",
        is_done=_only_quaternion_tipped,
        mode="compare",
        view="back",
        seconds=6,
    ),
)
