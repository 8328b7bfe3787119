"""A lesson on how a drag on a flat screen becomes a rotation."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from viewer.arrays import Array, unit
from viewer.control.input.trackball import (
    STYLES,
    TrackballGrab,
    apply_view_rotation,
    project_to_sphere,
    rotation_between,
)
from viewer.control.motion import smoothstep
from viewer.lessons.helpers import (
    ORIGIN,
    X,
    Y,
    degrees_between,
    rotation_about,
    set_pose,
    single_viewport,
)
from viewer.lessons.step import WXYZ_HEADINGS, Formula, Readout, Slider, Step
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.motion import Gesture
from viewer.scene.state import State
from viewer.staging import actors, guides
from viewer.staging.picture import Label, Mark, Stroke, arrow, circle, dashed_line

Cursor = tuple[float, float]
"""A position on the screen, in radii of the ball from its centre."""

_IDENTITY = Rotation.identity()
_PATH_POINTS = 48
"""How many points of a demonstrated drag are drawn."""
_MIN_LOOP_AREA = 0.2
"""In square radii of the ball, as seen on the screen."""
_MAX_LOOP_OPENING = 0.08
"""A drag that ends within this many radii of its start is a closed loop."""
_MIN_ARROW_LENGTH = 0.01
"""A shorter chord or axis has no clear direction, and is not drawn."""
_RIM_HEIGHT = 0.05
"""A point of the ball whose third coordinate is below this is on the rim."""


def _set_gain(state: State, gain: float) -> None:
    state.drag_settings.gain = gain


GAIN = Slider(
    "k",
    low=0.2,
    high=3,
    initial=1,
    unit="",
    decimals=1,
    getter=lambda state: state.drag_settings.gain,
    on_change=_set_gain,
)


def _animate_drag(
    state: State,
    progress: float,
    *,
    cursor_at: Callable[[float], Cursor],
    moves: int,
    style: str = "sphere",
    start: Rotation = _IDENTITY,
) -> None:
    """Demonstrate a drag through the real trackball code, from the orientation `start`.

    `cursor_at` gives the cursor's path for t from 0 to 1. It is followed in `moves` mouse moves.
    """
    end = smoothstep(progress)
    cursors = [np.array(cursor_at(t)) for t in np.linspace(0, end, moves + 1)]
    grab = TrackballGrab(cursors[0], state.drag_settings.gain, Y)
    orientation = start
    for before, after in pairwise(cursors):
        increment = STYLES[style](grab, before, after)
        orientation = apply_view_rotation(orientation, increment, state.scene.camera.rotation)
    path = [project_to_sphere(np.array(cursor_at(t))) for t in np.linspace(0, end, _PATH_POINTS)]
    state.scene.gesture = Gesture(path[0], path, start, is_active=False, by_user=False)
    state.drag_settings.style = style
    set_pose(state, orientation)


def _diagonal_path(t: float) -> Cursor:
    return 0.5 - t, 0.55 - 0.6 * t


def _horizontal_path(t: float) -> Cursor:
    return 0.5 * t, 0.0


def _circular_path(t: float) -> Cursor:
    return 0.5 * np.sin(2 * np.pi * t), -0.5 * np.cos(2 * np.pi * t)


def _drag_ends(state: State) -> tuple[Array, Array]:
    """Return P0 and P1: the drag's first and latest points on the unit ball, in view axes."""
    assert state.scene.gesture
    return state.scene.gesture.start, state.scene.gesture.path[-1]


def _learners_drag(state: State) -> Gesture | None:
    """Return the latest drag if the learner made it, and None if it was a demonstration."""
    gesture = state.scene.gesture
    return gesture if gesture and gesture.by_user else None


def _degrees_dragged(state: State) -> float:
    """Return the angle between the orientation at the start of the drag and the current one."""
    assert state.scene.gesture
    return degrees_between(state.scene.gesture.start_orientation, state.scene.attitude.orientation)


def _has_reached_rim(state: State) -> bool:
    """Return True if the learner has dragged out to the rim of the ball."""
    _, p1 = _drag_ends(state)
    return bool(_learners_drag(state) and p1[2] < _RIM_HEIGHT)


def _has_dragged_round_rim(state: State) -> bool:
    """Return True if the drag began on the rim, and its axis points along the line of sight."""
    p0, p1 = _drag_ends(state)
    return bool(abs(np.cross(p0, p1)[2]) > 0.3 and p0[2] < _RIM_HEIGHT)


def _has_drawn_loop(state: State) -> bool:
    """Return True if the learner has drawn a wide loop, and is back where it began."""
    gesture = _learners_drag(state)
    if not gesture:
        return False
    u, v, _ = np.array([gesture.start, *gesture.path]).T
    area = abs(u @ np.roll(v, -1) - v @ np.roll(u, -1)) / 2  # The shoelace formula.
    opening = np.linalg.norm(gesture.path[-1] - gesture.start)
    return bool(area > _MIN_LOOP_AREA and opening < _MAX_LOOP_OPENING)


def _wireframe_ball(state: State) -> Stroke:
    """Return the ball's lines of latitude and longitude, which fade out on its far side."""
    latitudes = np.radians([-60, -30, 0, 30, 60])
    parallels = [circle(Y, np.cos(latitude)) + Y * np.sin(latitude) for latitude in latitudes]
    meridians = [
        circle(rotation_about(Y, longitude).apply(X), 1) for longitude in range(-60, 90, 30)
    ]
    wires = np.array(parallels + meridians)
    opacity = np.clip(4 * wires[..., 2] + 0.3, 0, 1)
    faint = palette.fade_color(palette.MUTED, 0.3)
    return Stroke(guides.ball_to_world(state.scene.camera, wires), faint, 1, opacity=opacity)


def _sphere_marks(state: State, chord: bool = False, axis: bool = False) -> list[Mark]:
    """Return the airplane, the ball, P0 and P1. `chord` adds D, and `axis` adds P0 × P1."""
    camera = state.scene.camera
    p0, p1 = _drag_ends(state)
    start, end = guides.ball_to_world(camera, np.array([p0, p1]))
    marks: list[Mark] = [
        actors.primary_actor(state, state.scene.attitude.orientation),
        _wireframe_ball(state),
        Label(start, "P0", palette.ACCENT, dot=True),
        Label(end, "P1", palette.WARNING, dot=True),
        Label(ORIGIN, "O", palette.TEXT, dot=True),
        dashed_line(ORIGIN, start, palette.ACCENT, 2),
        dashed_line(ORIGIN, end, palette.WARNING, 2),
    ]
    if chord and np.linalg.norm(p1 - p0) > _MIN_ARROW_LENGTH:
        marks += [*arrow(start, end, palette.GOOD), Label((start + end) / 2, "D", palette.GOOD)]
    normal = np.cross(p0, p1)
    if axis and np.linalg.norm(normal) > _MIN_ARROW_LENGTH:
        marks += arrow(
            ORIGIN, guides.ball_to_world(camera, unit(normal)), palette.DANGER, "P0 × P1", 3
        )
    return marks


def _loop_marks(state: State) -> list[Mark]:
    """Return the airplane, a ghost of it before the drag, and the cursor's path on the ball."""
    gesture = state.scene.gesture
    assert gesture
    path = guides.ball_to_world(state.scene.camera, np.array([gesture.start, *gesture.path]))
    return [
        actors.primary_actor(state, state.scene.attitude.orientation),
        actors.ghost_actor(state, gesture.start_orientation, palette.ACCENT),
        Stroke(path, palette.WARNING, 2.5),
        Label(path[0], "start", palette.ACCENT, dot=True),
        Label(path[-1], "", palette.WARNING, dot=True),
    ]


def _point_rows(state: State) -> Formula:
    """Return readouts of P0 and P1."""
    p0, p1 = _drag_ends(state)
    return [Readout("P0", p0, color=palette.ACCENT), Readout("P1", p1, color=palette.WARNING)]


def _angle_rows(state: State) -> Formula:
    """Return readouts of the chord, the angle that it gives in one move, and the actual angle."""
    p0, p1 = _drag_ends(state)
    angle = rotation_between(p0, p1, 1).magnitude() * state.drag_settings.gain
    return [
        "D = P1 − P0,   angle = k·|D|",
        Readout("|D|", float(np.linalg.norm(p1 - p0)), color=palette.GOOD),
        Readout("in one move", float(np.degrees(angle)), unit="°"),
        Readout("as dragged", _degrees_dragged(state), unit="°"),
    ]


def _product_rows(state: State) -> Formula:
    """Return readouts of the drag's quaternion, and of the orientation before and after it."""
    assert state.scene.gesture
    before, now = state.scene.gesture.start_orientation, state.scene.attitude.orientation
    return [
        "dq = (cos(angle/2), sin(angle/2)·axis)",
        WXYZ_HEADINGS,
        Readout("dq", (now * before.inv()).as_quat("wxyz")),
        Readout("q", before.as_quat("wxyz")),
        Readout("dq·q", now.as_quat("wxyz"), color=palette.ACCENT),
    ]


def _loop_rows(state: State) -> Formula:
    """Return readouts of how far the cursor and the airplane are from where they began."""
    p0, p1 = _drag_ends(state)
    return [
        "twist = angle between start and now",
        Readout("cursor from start", float(np.linalg.norm(p1 - p0))),
        Readout("twist", _degrees_dragged(state), unit="°", decimals=1, color=palette.ACCENT),
    ]


STEPS = (
    Step(
        title="Two points on a sphere",
        text=(
            "Imagine a glass ball around the model. The cursor has only two coordinates, so it is "
            "lifted onto the ball to find a third. A drag runs from the point P0 to the point P1."
        ),
        animate=partial(_animate_drag, cursor_at=_diagonal_path, moves=8),
        formula=lambda state: ["P = (u, v, √(1 − u² − v²))", *_point_rows(state)],
        task="Drag out to the rim, where the third coordinate of P1 falls to 0.",
        is_done=_has_reached_rim,
        viewports=single_viewport(_sphere_marks),
    ),
    Step(
        title="The axis is a cross product",
        text=(
            "To carry P0 to P1, the ball must turn about the line that is square to both. That "
            "line is their cross product. Swap the two, and the model would turn against you."
        ),
        animate=partial(_animate_drag, cursor_at=_diagonal_path, moves=8),
        formula=lambda state: [
            "axis = P0 × P1",
            *_point_rows(state),
            Readout("P0 × P1", np.cross(*_drag_ends(state)), color=palette.DANGER),
        ],
        task="Make the axis point straight at you or away: drag round the outside of the ball.",
        is_done=_has_dragged_round_rim,
        viewports=single_viewport(partial(_sphere_marks, axis=True)),
    ),
    Step(
        title="The angle is k·|D|",
        text=(
            "The angle, in radians, is the length of the chord D times a gain k. A chord is a "
            "little shorter than its arc, so this one move gives 29.658° where many small ones "
            "tend to 30°. With k = 1, the ball sticks to the cursor."
        ),
        animate=partial(_animate_drag, cursor_at=_horizontal_path, moves=1),
        formula=_angle_rows,
        task="Raise k to 2 or more, then turn the airplane by 120° in one drag.",
        is_done=lambda state: (
            bool(_learners_drag(state))
            and state.drag_settings.gain >= 2
            and _degrees_dragged(state) > 120
        ),
        viewports=single_viewport(partial(_sphere_marks, chord=True)),
        sliders=(GAIN,),
    ),
    Step(
        title="A small quaternion, and a product",
        text=(
            "The axis and the angle make a quaternion dq. Multiplied on the left of the "
            "orientation q, it gives the new orientation. The viewer does this for every move of "
            "the mouse."
        ),
        animate=partial(
            _animate_drag, cursor_at=_diagonal_path, moves=8, start=rotation_about(X, 20)
        ),
        formula=_product_rows,
        task="Turn the airplane upside down, in as many drags as you like.",
        is_done=lambda state: state.scene.attitude.orientation.apply(Y)[1] < -0.85,
        viewports=single_viewport(partial(_sphere_marks, chord=True, axis=True)),
    ),
    Step(
        title="A closed loop leaves a twist",
        text=(
            "The cursor comes back to where it began, but the airplane does not. Each small turn "
            "has a different axis, and such turns do not cancel. The twist grows with the loop's "
            "area."
        ),
        animate=partial(_animate_drag, cursor_at=_circular_path, moves=48),
        formula=_loop_rows,
        task="Draw a loop of your own that leaves a twist of 20° or more.",
        is_done=lambda state: _has_drawn_loop(state) and _degrees_dragged(state) >= 20,
        viewports=single_viewport(_loop_marks),
        seconds=4,
    ),
    Step(
        title="The arcball forgets the path",
        text=(
            "Shoemake's arcball looks only at where you pressed and where you are now, and turns "
            "by twice that arc. So every closed loop undoes itself. The price is that the model no "
            "longer sticks to the cursor."
        ),
        animate=partial(_animate_drag, cursor_at=_circular_path, moves=48, style="arcball"),
        formula=_loop_rows,
        task="Draw any wide loop back to its start, and watch the twist vanish.",
        is_done=lambda state: _has_drawn_loop(state) and _degrees_dragged(state) < 10,
        viewports=single_viewport(_loop_marks),
        seconds=4,
    ),
)
