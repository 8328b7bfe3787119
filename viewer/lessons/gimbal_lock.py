"""Why three angles lose an axis, and a quaternion never does."""

from dataclasses import replace
from functools import partial

import numpy as np

from viewer.arrays import Array
from viewer.control.actions import attitude as attitude_actions
from viewer.control.motion import eased
from viewer.lessons.kit import NOSE, X, Y, Z, apart, between, phase, pose, there_and_back, turn
from viewer.lessons.step import Formula, Readout, Slider, Step
from viewer.rotation.euler import LOCKED, Convention, wrap
from viewer.rotation.frames import OPENGL
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.state import State
from viewer.staging import compose
from viewer.staging.picture import Stroke, Viewport, arc

TURN_RATE = 30.0
"""Degrees a second, in the turn past the pole."""


def _angle_dial(name: str, index: int) -> Slider:
    return Slider(
        name,
        -180,
        180,
        0,
        read=lambda state: float(np.degrees(state.scene.attitude.angles[index])),
        then=lambda state, value: attitude_actions.slide_angle(state, index, np.radians(value)),
        stops=(-90, 0, 90),
    )


YAW, PITCH, ROLL = _angle_dial("yaw ψ", 0), _angle_dial("pitch θ", 1), _angle_dial("roll φ", 2)


def _set(state: State, *degrees: float) -> None:
    state.scene.attitude = state.scene.attitude.with_angles(np.radians(degrees))


def _axes_rows(state: State) -> Formula:
    outer, _, inner = state.scene.attitude.gimbal_axes()
    gap = between(outer, inner)
    return [
        Readout("outer to inner axis", min(gap, 180 - gap), "°", 1),
        Readout("|cos(middle angle)|", state.scene.attitude.freedom),
    ]


def _difference(state: State) -> float:
    yaw, _, roll = state.scene.attitude.angles
    return float(np.degrees(wrap(yaw - roll)))


def _matrix_rows(state: State) -> Formula:
    return [
        "At θ = 90°, R has only sines and cosines of ψ − φ:",
        Readout("R", state.scene.attitude.gimballed.as_matrix()),
        Readout("ψ − φ", _difference(state), "°", 1, palette.ACCENT),
    ]


def _fly_past(state: State, _: float) -> None:
    pose(state, turn(Z, MISS.value(state)) * turn(X, CLIMB.value(state)))


MISS = Slider("miss", 0.5, 30, 10, decimals=1, then=_fly_past)
CLIMB = Slider("turned", 0, 180, 0, then=_fly_past, stops=(90,))


def _turn_axis(state: State) -> Array:
    return turn(Z, MISS.value(state)).apply(X)


def euler_rates(state: State) -> Array:
    """The three rates whose axes add up to the airplane's own angular velocity."""
    axes = state.scene.attitude.gimbal_axes().T
    return np.linalg.lstsq(axes, TURN_RATE * _turn_axis(state), rcond=1e-6)[0]


def _rate_rows(state: State) -> Formula:
    rates = zip(("yaw", "pitch", "roll"), euler_rates(state), palette.RINGS, strict=True)
    return [
        "At the top, yaw rate = turn rate / sin(miss)",
        Readout("turn rate", TURN_RATE, "°/s", 0),
        *(Readout(f"{name} rate", float(rate), "°/s", 0, color) for name, rate, color in rates),
    ]


def _with_nose_path(state: State) -> list[Viewport]:
    path = Stroke(arc(_turn_axis(state), 0.95 * NOSE, np.pi), palette.TEXT, 1.5, arrow=True)
    return [replace(stage, marks=[*stage.marks, path]) for stage in compose.stages(state)]


def _another_order(state: State, share: float) -> None:
    state.scene.attitude = state.scene.attitude.written_in(
        OPENGL, Convention("yzx", intrinsic=True)
    )
    _set(state, 0, 0, 90 * eased(share))


def _same_drag(state: State, share: float) -> None:
    """Both nose up; then what one drag round the rim does to each."""
    pitch, sweep = 90 * phase(share, 0, 3), 60 * there_and_back(1.5 * share - 0.5)
    line_of_sight = state.scene.camera.rotation.apply(Z)
    state.scene.attitude = replace(
        state.scene.attitude,
        orientation=turn(line_of_sight, sweep) * turn(X, pitch),
        angles=np.radians([0, pitch, sweep]),
    )


def _tip(orientation: Rotation) -> float:
    return between(orientation.apply(NOSE), Y)


def _compare_rows(state: State) -> Formula:
    attitude = state.scene.attitude
    return [
        "Nose away from straight up:",
        Readout("quaternion", _tip(attitude.orientation), "°", 1),
        Readout("Euler angles", _tip(attitude.gimballed), "°", 1),
        Readout("the two, apart", apart(attitude.orientation, attitude.gimballed), "°", 1),
    ]


def _sailed_through(state: State) -> bool:
    attitude, by_hand = (
        state.scene.attitude,
        bool(state.scene.gesture and state.scene.gesture.by_hand),
    )
    return by_hand and _tip(attitude.gimballed) < 1 and _tip(attitude.orientation) > 45


_euler_step = partial(Step, mode="euler")
STEPS = (
    _euler_step(
        "Three angles, three rings",
        "Euler angles are a machine: three rings, each pivoted in the one outside it. Yaw turns "
        "the outer ring, pitch the middle one, and roll the inner one, which holds the airplane.",
        lambda state, t: _set(state, *(a * phase(t, n, 3) for n, a in enumerate((-35, 25, 30)))),
        lambda state: [
            "R = Ry(ψ)·Rx(θ)·Rz(φ)",
            Readout("R", state.scene.attitude.gimballed.as_matrix()),
        ],
        "Grab the inner ring, or drag round the outside, and roll the airplane past 90°.",
        lambda state: abs(ROLL.value(state)) > 90,
        dials=(YAW, PITCH, ROLL),
        seconds=4.5,
    ),
    _euler_step(
        "The rings close up",
        "Pitch carries the roll axis with it. With the nose straight up, the roll axis lies on "
        "the yaw axis, and two of the three angles do the same job. This is gimbal lock.",
        lambda state, t: _set(state, 0, 90 * eased(t), 0),
        lambda state: ["The axes part by 90° − |θ|", *_axes_rows(state)],
        "There is a second lock. Find it.",
        lambda state: (
            state.scene.attitude.freedom < LOCKED and _tip(state.scene.attitude.gimballed) > 179
        ),
        dials=(PITCH,),
        seconds=3.5,
    ),
    _euler_step(
        "The matrix collapses",
        "Yaw and roll are both changing, yet the airplane stands still. In the lock only their "
        "difference is left in the matrix; with the nose down, only their sum. Three numbers go "
        "in, and one degree of freedom is gone.",
        lambda state, t: _set(state, 10 - 120 * (1 - eased(t)), 90, -30 - 120 * (1 - eased(t))),
        _matrix_rows,
        "Stay in the lock, and bring ψ − φ to 0 with either angle.",
        lambda state: state.scene.attitude.freedom < LOCKED and abs(_difference(state)) < 3,
        dials=(YAW, ROLL),
    ),
    _euler_step(
        "The rates blow up",
        "The airplane turns steadily, and its nose just misses the pole. To keep up, the yaw and "
        "roll rings must whip round by half a turn. The nearer the miss, the faster the whip.",
        lambda state, t: CLIMB.set(state, 180 * t),
        _rate_rows,
        "Go back to 90° turned, and narrow the miss until yaw needs 1000°/s.",
        lambda state: abs(euler_rates(state)[0]) >= 1000,
        _with_nose_path,
        (CLIMB, MISS),
        seconds=180 / TURN_RATE,
    ),
    _euler_step(
        "Another order only moves the lock",
        "Here the rings are nested as y, z, x. Now the nose goes straight up with no trouble at "
        "all. But every order has a middle ring, and it can still lay one axis on the other.",
        _another_order,
        lambda state: ["R = Ry(1st)·Rz(2nd)·Rx(3rd)", *_axes_rows(state)],
        "Find the attitude in which this order locks.",
        lambda state: state.scene.attitude.freedom < LOCKED,
        dials=tuple(_angle_dial(name, n) for n, name in enumerate(("1st y", "2nd z", "3rd x"))),
    ),
    Step(
        "The quaternion sails through",
        "Both airplanes point straight up, and get the same drag round the rim. The quaternion "
        "tips its nose sideways, as asked. The gimbal has no ring for that, and can only spin.",
        _same_drag,
        _compare_rows,
        "Drag round the outside of either ball, until one nose has tipped 45°.",
        _sailed_through,
        mode="compare",
        view="back",
        seconds=6,
    ),
)
