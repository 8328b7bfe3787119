"""Rodrigues' formula, the half angle, and 720° to come home."""

from dataclasses import replace
from functools import partial

import numpy as np

from viewer.arrays import Array, unit
from viewer.control.motion import eased
from viewer.lessons.kit import NOSE, ORIGIN, X, Y, Z, apart, pose, side_by_side, staged, turn
from viewer.lessons.step import WXYZ, Formula, Readout, Slider, Step
from viewer.rotation import quaternion
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.state import State
from viewer.staging import actors
from viewer.staging.picture import Label, Mark, Stroke, arc, arrow, dashed

AXIS = unit([0.25, 0.8, -0.55])
V = NOSE
OTHER = turn(Y, -45) * turn(Z, 25)
_DRAWN = 1.15  # The length at which a unit vector is drawn.

WOUND = Slider("θ", 0, 720, 0, then=lambda state, angle: pose(state, turn(Y, angle)))


def _swing(state: State, share: float) -> None:
    pose(state, turn(AXIS, 1 + 139 * eased(share)))


def _axis_angle(state: State) -> tuple[Array, float]:
    axis, angle = state.scene.attitude.orientation.as_axis_angle(degrees=False)
    return axis, float(angle)


def _degrees(state: State) -> float:
    return float(np.degrees(_axis_angle(state)[1]))


def parts(state: State) -> tuple[Array, Array, Array]:
    """v along the axis, v across it, and u × v."""
    u, _ = _axis_angle(state)
    return (u @ V) * u, V - (u @ V) * u, np.cross(u, V)


def rodrigues(state: State) -> Array:
    (along, across, sideways), (_, angle) = parts(state), _axis_angle(state)
    return along + np.cos(angle) * across + np.sin(angle) * sideways


def sandwich(state: State) -> Array:
    q = state.scene.attitude.orientation.as_quat("wxyz")
    return quaternion.multiply(quaternion.multiply(q, np.append(0, V)), quaternion.conjugate(q))


def mean(state: State) -> Rotation:
    half = (OTHER.inv() * state.scene.attitude.orientation).as_rotvec() / 2
    return OTHER * Rotation.from_rotvec(half)


def _small_airplane(state: State, scale: float) -> Mark:
    return replace(actors.model_actor(state, state.scene.attitude.orientation), scale=scale)


def _vector_marks(state: State, split: bool, result: str = "") -> list[Mark]:
    (u, angle), v = _axis_angle(state), _DRAWN * V
    along, across, sideways = (_DRAWN * part for part in parts(state))
    marks = [_small_airplane(state, 0.5), dashed(-_DRAWN * u, ORIGIN, palette.TEXT)]
    marks += arrow(ORIGIN, _DRAWN * u, palette.TEXT, "u", 2)
    marks += arrow(ORIGIN, v, palette.ACCENT, "v", 3)
    marks.append(Stroke(arc(u, v, 2 * np.pi), palette.faded(palette.MUTED, 0.7), 1.25))
    if split:
        marks += arrow(ORIGIN, along, palette.RINGS[2], "along", 3)
        marks += arrow(along, v, palette.GOOD, width=3)
        marks.append(Label(along + across / 2, "across", palette.GOOD))
    if split and result:
        marks += arrow(along, along + sideways, palette.DANGER, "u × v", 3)
    if result:
        marks.append(Stroke(arc(u, v, angle), palette.WARNING, 3))
        marks += arrow(ORIGIN, _DRAWN * rodrigues(state), palette.WARNING, result, 3)
    return marks


def _split_rows(state: State) -> Formula:
    along, across, _ = parts(state)
    return [
        "along = (u·v)u,   across = v − along",
        Readout("u", _axis_angle(state)[0]),
        Readout("along", along, color=palette.RINGS[2]),
        Readout("across", across, color=palette.GOOD),
    ]


def wound_quaternion(state: State) -> Array:
    """With the sign that it has come by, which the attitude alone cannot tell."""
    q = state.scene.attitude.orientation.as_quat("wxyz")
    return q if q @ turn(Y, WOUND.value(state)).as_quat("wxyz") >= 0 else -q


def _winding_marks(state: State) -> list[Mark]:
    angle = np.radians(WOUND.value(state))
    whole, half = arc(Y, 1.0 * NOSE, angle), arc(Y, 1.2 * NOSE, angle / 2)
    whole[:, 1] += (
        np.linspace(0, angle, len(whole)) * 0.02
    )  # A spiral, so that laps can be counted.
    marks = [_small_airplane(state, 0.85)]
    for path, color, name in ((whole, palette.ACCENT, "θ"), (half, palette.WARNING, "θ/2")):
        marks += [Stroke(path, color, 3, arrow=True), Label(path[-1], name, color)]
    return marks


def _rotvec_marks(state: State) -> list[Mark]:
    rotvec = state.scene.attitude.orientation.as_rotvec()
    return [_small_airplane(state, 0.6), *arrow(ORIGIN, rotvec / 2.5, palette.WARNING, "θu", 3.5)]


def _mean_marks(state: State) -> dict[str, list[Mark]]:
    poses = {"a": OTHER, "their mean": mean(state), "b": state.scene.attitude.orientation}
    return {name: [actors.model_actor(state, each)] for name, each in poses.items()}


STEPS = (
    Step(
        "Along the axis, and across it",
        "Every rotation is one turn, by an angle θ about a unit axis u. Split a vector v in two. "
        "The part along u never moves, and the part across u sweeps a circle.",
        _swing,
        _split_rows,
        "Drag until the axis is square to v, so that the part along it vanishes.",
        lambda state: np.linalg.norm(parts(state)[0]) < 0.08 and _degrees(state) > 15,
        staged(partial(_vector_marks, split=True)),
    ),
    Step(
        "Rodrigues' formula",
        "The vector u × v is the part across, turned by a quarter. Those two are the x and y of "
        "the circle, so a cosine and a sine reach any point on it. Add the part along, and v has "
        "been turned.",
        _swing,
        lambda state: [
            "R(v) = along + cos θ·across + sin θ·(u × v)",
            Readout("θ", _degrees(state), "°", 1),
            Readout("u × v", parts(state)[2], color=palette.DANGER),
            Readout("R(v)", rodrigues(state), color=palette.WARNING),
        ],
        "Bring θ to 90°, so that R(v) lands on the tip of u\u00a0×\u00a0v.",
        lambda state: abs(_degrees(state) - 90) < 3,
        staged(partial(_vector_marks, split=True, result="R(v)")),
    ),
    Step(
        "The quaternion lands on the same point",
        "Pack the axis and half the angle into a quaternion q. Then q·v·q* gives exactly "
        "Rodrigues' result. It is half the angle because q acts twice, once from each side.",
        _swing,
        lambda state: [
            "q = (cos(θ/2), sin(θ/2)·u)",
            Readout("θ", _degrees(state), "°", 1),
            WXYZ,
            Readout("q", state.scene.attitude.orientation.as_quat("wxyz")),
            Readout("q·v·q*", sandwich(state), color=palette.WARNING),
            Readout("R(v)", rodrigues(state), color=palette.WARNING),
        ],
        "Bring the first number of q to 0. That takes half a turn.",
        lambda state: _degrees(state) > 174,
        staged(partial(_vector_marks, split=False, result="q·v·q*")),
    ),
    Step(
        "720° to come home",
        "After one full turn the airplane is home, but the half angle is only half way: q has "
        "become −q. Both give the same rotation, as the two signs in q·v·q* cancel.",
        lambda state, t: WOUND.set(state, 360 * eased(t)),
        lambda state: [
            "q = (cos(θ/2), 0, sin(θ/2), 0)",
            Readout("θ/2", WOUND.value(state) / 2, "°", 1, palette.WARNING),
            WXYZ,
            Readout("q", wound_quaternion(state)),
        ],
        "Keep winding θ until the quaternion is home too.",
        lambda state: WOUND.value(state) > 710,
        staged(_winding_marks),
        (WOUND,),
        seconds=4,
    ),
    Step(
        "The rotation vector",
        "Stretch the axis to the length of the angle, and three numbers hold the whole rotation. "
        "This vector is the rotation's logarithm, and the way back is its exponential.",
        _swing,
        lambda state: [
            "log R = θu,   exp(θu) = R",
            Readout("θu", state.scene.attitude.orientation.as_rotvec(), color=palette.WARNING),
            Readout("length", _axis_angle(state)[1], " rad"),
        ],
        "Drag until the vector is shorter than 0.3. The airplane will be nearly home.",
        lambda state: _axis_angle(state)[1] < 0.3,
        staged(_rotvec_marks),
    ),
    Step(
        "Averaging with exp and log",
        "Rotations cannot be added and halved, but rotation vectors can. Take the log of the turn "
        "from a to b, halve it, and go that far from a. The result is equally far from both.",
        lambda state, t: pose(state, turn(Y, 85 * eased(t)) * turn(X, -20 * eased(t))),
        lambda state: [
            "mean = a·exp(½ log(a*·b))",
            Readout("a to b", apart(OTHER, state.scene.attitude.orientation), "°", 1),
            Readout("a to mean", apart(OTHER, mean(state)), "°", 1, palette.ACCENT),
            Readout(
                "mean to b",
                apart(mean(state), state.scene.attitude.orientation),
                "°",
                1,
                palette.GOOD,
            ),
        ],
        "Drag b to match a, until the mean is within 10° of both.",
        lambda state: apart(OTHER, mean(state)) < 10,
        side_by_side(_mean_marks),
        columns=3,
    ),
)
