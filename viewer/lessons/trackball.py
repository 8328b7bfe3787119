"""How a drag on a flat screen becomes a rotation."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from viewer.arrays import Array, unit
from viewer.control.input.trackball import STYLES, Grab, on_sphere, turn_between, turned
from viewer.control.motion import eased
from viewer.lessons.kit import ORIGIN, X, Y, apart, pose, staged, turn
from viewer.lessons.step import WXYZ, Formula, Readout, Slider, Step
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.motion import Gesture
from viewer.scene.state import State
from viewer.staging import actors, guides
from viewer.staging.picture import Label, Mark, Stroke, arrow, circle, dashed

Cursor = tuple[float, float]

GAIN = Slider("k", 0.2, 3, 1, "", 1, lambda s: s.grip.gain, lambda s, k: setattr(s.grip, "gain", k))
_LEVEL = Rotation.identity()


def _show_drag(
    cursor: Callable[[float], Cursor],
    style: str,
    moves: int,
    start: Rotation,
    state: State,
    share: float,
) -> None:
    """Drag for the learner, through the real trackball."""
    points = [np.array(cursor(t)) for t in np.linspace(0, eased(share), moves + 1)]
    grab, orientation = Grab(points[0], state.grip.gain, Y), start
    for before, after in pairwise(points):
        orientation = turned(
            orientation, STYLES[style](grab, before, after), state.scene.camera.rotation
        )
    path = [on_sphere(np.array(cursor(t))) for t in np.linspace(0, eased(share), 48)]
    state.scene.gesture = Gesture(path[0], path, start, held=False, by_hand=False)
    state.grip.style = style
    pose(state, orientation)


def _slanting(t: float) -> Cursor:
    return 0.5 - 1.0 * t, 0.55 - 0.6 * t


def _loop(t: float) -> Cursor:
    return 0.5 * np.sin(2 * np.pi * t), -0.5 * np.cos(2 * np.pi * t)


def _ends(state: State) -> tuple[Array, Array]:
    assert state.scene.gesture
    return state.scene.gesture.start, state.scene.gesture.path[-1]


def _own_drag(state: State) -> Gesture | None:
    return state.scene.gesture if state.scene.gesture and state.scene.gesture.by_hand else None


def _twist(state: State) -> float:
    assert state.scene.gesture
    return apart(state.scene.gesture.before, state.scene.attitude.orientation)


def _looped(state: State) -> bool:
    """The learner has drawn a wide loop, and is back where it began."""
    if not (gesture := _own_drag(state)):
        return False
    u, v, _ = np.array([gesture.start, *gesture.path]).T
    area = abs(u @ np.roll(v, -1) - v @ np.roll(u, -1)) / 2
    return bool(area > 0.2 and np.linalg.norm(gesture.path[-1] - gesture.start) < 0.08)


def _sphere_marks(state: State, chord: bool = False, axis: bool = False) -> list[Mark]:
    camera, (p0, p1) = state.scene.camera, _ends(state)
    wires = [circle(Y, np.cos(lat)) + Y * np.sin(lat) for lat in np.radians([-60, -30, 0, 30, 60])]
    wires += [circle(turn(Y, lon).apply(X), 1) for lon in range(-60, 90, 30)]
    net = np.array(wires)
    near_side = np.clip(4 * net[..., 2] + 0.3, 0, 1)
    faint = palette.faded(palette.MUTED, 0.3)
    a, b = guides.on_ball(camera, np.array([p0, p1]))
    marks: list[Mark] = [
        actors.model_actor(state, state.scene.attitude.orientation),
        Stroke(guides.on_ball(camera, net), faint, 1, opacity=near_side),
        Label(a, "P0", palette.ACCENT, dot=True),
        Label(b, "P1", palette.WARNING, dot=True),
        Label(ORIGIN, "O", palette.TEXT, dot=True),
        dashed(ORIGIN, a, palette.ACCENT, 2),
        dashed(ORIGIN, b, palette.WARNING, 2),
    ]
    if chord and np.linalg.norm(p1 - p0) > 0.01:
        marks += [*arrow(a, b, palette.GOOD), Label((a + b) / 2, "D", palette.GOOD)]
    if axis and np.linalg.norm(normal := np.cross(p0, p1)) > 0.01:
        marks += arrow(ORIGIN, guides.on_ball(camera, unit(normal)), palette.DANGER, "P0 × P1", 3)
    return marks


def _loop_marks(state: State) -> list[Mark]:
    assert state.scene.gesture
    path = guides.on_ball(
        state.scene.camera, np.array([state.scene.gesture.start, *state.scene.gesture.path])
    )
    return [
        actors.model_actor(state, state.scene.attitude.orientation),
        actors.ghost(state, state.scene.gesture.before, palette.ACCENT),
        Stroke(path, palette.WARNING, 2.5),
        Label(path[0], "start", palette.ACCENT, dot=True),
        Label(path[-1], "", palette.WARNING, dot=True),
    ]


def _point_rows(state: State) -> Formula:
    p0, p1 = _ends(state)
    return [Readout("P0", p0, color=palette.ACCENT), Readout("P1", p1, color=palette.WARNING)]


def _angle_rows(state: State) -> Formula:
    p0, p1 = _ends(state)
    angle = turn_between(p0, p1, 1).magnitude() * state.grip.gain
    return [
        "D = P1 − P0,   angle = k·|D|",
        Readout("|D|", float(np.linalg.norm(p1 - p0)), color=palette.GOOD),
        Readout("in one move", float(np.degrees(angle)), "°"),
        Readout("as dragged", _twist(state), "°"),
    ]


def _product_rows(state: State) -> Formula:
    assert state.scene.gesture
    before, now = state.scene.gesture.before, state.scene.attitude.orientation
    return [
        "dq = (cos(angle/2), sin(angle/2)·axis)",
        WXYZ,
        Readout("dq", (now * before.inv()).as_quat("wxyz")),
        Readout("q", before.as_quat("wxyz")),
        Readout("dq·q", now.as_quat("wxyz"), color=palette.ACCENT),
    ]


def _loop_rows(state: State) -> Formula:
    p0, p1 = _ends(state)
    return [
        "twist = angle between start and now",
        Readout("cursor from start", float(np.linalg.norm(p1 - p0))),
        Readout("twist", _twist(state), "°", 1, palette.ACCENT),
    ]


STEPS = (
    Step(
        "Two points on a sphere",
        "Imagine a glass ball around the model. The cursor has only two coordinates, so it is "
        "lifted onto the ball to find a third. A drag runs from the point P0 to the point P1.",
        partial(_show_drag, _slanting, "sphere", 8, _LEVEL),
        lambda state: ["P = (u, v, √(1 − u² − v²))", *_point_rows(state)],
        "Drag out to the rim, where the third coordinate of P1 falls to 0.",
        lambda state: bool(_own_drag(state)) and _ends(state)[1][2] < 0.05,
        staged(_sphere_marks),
    ),
    Step(
        "The axis is a cross product",
        "To carry P0 to P1, the ball must turn about the line that is square to both. "
        "That line is their cross product. Swap the two, and the model would turn against you.",
        partial(_show_drag, _slanting, "sphere", 8, _LEVEL),
        lambda state: [
            "axis = P0 × P1",
            *_point_rows(state),
            Readout("P0 × P1", np.cross(*_ends(state)), color=palette.DANGER),
        ],
        "Make the axis point straight at you or away: drag round the outside of the ball.",
        lambda state: abs(np.cross(*_ends(state))[2]) > 0.3 and _ends(state)[0][2] < 0.05,
        staged(partial(_sphere_marks, axis=True)),
    ),
    Step(
        "The angle is k·|D|",
        "The angle, in radians, is the length of the chord D times a gain k. A chord is a little "
        "shorter than its arc, so this one move gives 29.658° where many small ones tend to 30°. "
        "With k = 1, the ball sticks to the cursor.",
        partial(_show_drag, lambda t: (0.5 * t, 0.0), "sphere", 1, _LEVEL),
        _angle_rows,
        "Raise k to 2 or more, then turn the airplane by 120° in one drag.",
        lambda state: bool(_own_drag(state)) and state.grip.gain >= 2 and _twist(state) > 120,
        staged(partial(_sphere_marks, chord=True)),
        (GAIN,),
    ),
    Step(
        "A small quaternion, and a product",
        "The axis and the angle make a quaternion dq. Multiplied on the left of the orientation q, "
        "it gives the new orientation. The viewer does this for every move of the mouse.",
        partial(_show_drag, _slanting, "sphere", 8, turn(X, 20)),
        _product_rows,
        "Turn the airplane upside down, in as many drags as you like.",
        lambda state: state.scene.attitude.orientation.apply(Y)[1] < -0.85,
        staged(partial(_sphere_marks, chord=True, axis=True)),
    ),
    Step(
        "A closed loop leaves a twist",
        "The cursor comes back to where it began, but the airplane does not. Each small turn has "
        "a different axis, and such turns do not cancel. The twist grows with the loop's area.",
        partial(_show_drag, _loop, "sphere", 48, _LEVEL),
        _loop_rows,
        "Draw a loop of your own that leaves a twist of 20° or more.",
        lambda state: _looped(state) and _twist(state) >= 20,
        staged(_loop_marks),
        seconds=4,
    ),
    Step(
        "The arcball forgets the path",
        "Shoemake's arcball looks only at where you pressed and where you are now, and turns by "
        "twice that arc. So every closed loop undoes itself. The price is that the model no "
        "longer sticks to the cursor.",
        partial(_show_drag, _loop, "arcball", 48, _LEVEL),
        _loop_rows,
        "Draw any wide loop back to its start, and watch the twist vanish.",
        lambda state: _looped(state) and _twist(state) < 10,
        staged(_loop_marks),
        seconds=4,
    ),
)
