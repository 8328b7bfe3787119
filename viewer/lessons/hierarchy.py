"""A tree of frames: parent times child, and instancing."""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array, unit
from viewer.control.motion import eased
from viewer.lessons.kit import X, Y, Z, between, phase, pose, staged, turn
from viewer.lessons.step import Formula, Readout, Slider, Step
from viewer.scene import palette
from viewer.scene.matrices import model_matrix
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.staging.picture import Actor, Label, Mark, arrow

AILERONS, ELEVATOR, RUDDER = (
    Slider(name, -25, 25, 0) for name in ("ailerons", "elevator", "rudder")
)
PROPELLER = Slider("propeller", 0, 360, 0)
COUNT = Slider("airplanes", 1, 9, 1, "")

_FROM_BEHIND = turn(Y, -110) * turn(X, 15)
_NODES = ("aileron_left", "aileron_right", "elevator", "rudder", "propeller")


def _hinges(state: State) -> dict[str, float]:
    ailerons, *others = np.radians(
        [d.value(state) for d in (AILERONS, ELEVATOR, RUDDER, PROPELLER)]
    )
    return dict(zip(_NODES, (ailerons, -ailerons, *others), strict=True))


def _airplane(state: State) -> Actor:
    return Actor(state.scene.subject, state.scene.attitude.orientation, hinges=_hinges(state))


def child(state: State, name: str) -> Array:
    """4×4, from a hinged node's frame to the airplane's."""
    subject = state.scene.subject
    part = next(part for part in subject.model.posed(_hinges(state)) if part.path[-1] == name)
    matrix = subject.placement @ part.matrix
    matrix[:3, :3] = unit(matrix[:3, :3].T).T
    return matrix


def in_world(state: State, name: str) -> Array:
    return model_matrix(state.scene.attitude.orientation) @ child(state, name)


def _frames(state: State, names: tuple[str, ...]) -> list[Mark]:
    marks: list[Mark] = [_airplane(state)]
    for name in names:
        *axes, origin = in_world(state, name)[:3].T
        hinge, *others = (0.3 * axis for axis in axes)
        marks.append(
            Label(origin + max(hinge, -hinge, key=origin.dot), name.replace("_", " "), palette.TEXT)
        )
        marks.append(Label(origin, "", palette.TEXT, dot=True))
        marks += _on_top(state, origin - hinge, origin + hinge, palette.AXES[0])
        for axis, color in zip(others, palette.AXES[1:], strict=True):
            marks += _on_top(state, origin, origin + 0.7 * axis, color)
    return marks


def _on_top(state: State, start: Array, end: Array, color: Color) -> list[Mark]:
    """An arrow brought toward the eye, out of the surface that it lies in."""
    camera = state.scene.camera
    start, end = camera.unproject(camera.project(np.array([start, end])) + 0.5 * Z)
    return arrow(start, end, color)


def _waggle(state: State, share: float) -> None:
    pose(state, _FROM_BEHIND)
    for index, dial in enumerate((AILERONS, ELEVATOR, RUDDER)):
        dial.set(state, 25 * np.sin(2 * np.pi * phase(share, index, 4)))
    PROPELLER.set(state, 360 * phase(share, 3, 4))


def _child_then_parent(state: State, share: float) -> None:
    AILERONS.set(state, 20 * phase(share, 0, 2))
    pose(state, _FROM_BEHIND * turn(Z, -20 * phase(share, 1, 2)))


def _product_rows(state: State) -> Formula:
    return [
        Readout("parent", model_matrix(state.scene.attitude.orientation)[:3], decimals=2),
        Readout("child", child(state, "aileron_left")[:3], decimals=2),
        Readout("product", in_world(state, "aileron_left")[:3], decimals=2, color=palette.ACCENT),
    ]


def _formation(state: State) -> list[Mark]:
    lead, count = _airplane(state), round(COUNT.value(state))
    ranks = (np.arange(count) + 1) // 2
    places = np.outer(ranks * (-1) ** np.arange(count), 1.3 * X) + np.outer(ranks, 1.3 * Z)
    places -= (places.min(axis=0) + places.max(axis=0)) / 2
    scale = 1.1 / (1 + np.linalg.norm(places, axis=1).max())
    return [
        replace(lead, position=state.scene.attitude.orientation.apply(scale * place), scale=scale)
        for place in places
    ]


def _bank(state: State) -> float:
    return between(state.scene.attitude.orientation.apply(Y), Y)


def _form_up(state: State, share: float) -> None:
    COUNT.set(state, 1 + round(4 * min(2 * share, 1)))
    pose(state, turn(Z, 20 * eased(2 * share - 1)))


STEPS = (
    Step(
        "A tree of frames",
        "Each moving part has a frame of its own, with its origin on the hinge and its x axis "
        "along it. So to move a part is only to turn it about x. Its parent decides where that "
        "hinge is.",
        _waggle,
        lambda state: [
            "airplane → wing → aileron",
            "airplane → stabiliser → elevator",
            "airplane → fin → rudder",
            "airplane → propeller → blades",
            Readout("elevator's y", child(state, "elevator")[:3, 1], color=palette.AXES[1]),
        ],
        "Raise the elevator fully, as a pilot would to climb.",
        lambda state: ELEVATOR.value(state) <= -24,
        staged(lambda state: _frames(state, _NODES[:4])),
        (AILERONS, ELEVATOR, RUDDER, PROPELLER),
        seconds=6,
        zoom=1.15,
    ),
    Step(
        "Parent times child",
        "The aileron's place in the world is the airplane's matrix times its own; the fourth "
        "column is its hinge. Moving the aileron changes only the child. Turning the airplane "
        "changes only the parent.",
        _child_then_parent,
        _product_rows,
        "Roll the airplane upside down. The child's numbers will not move.",
        lambda state: _bank(state) > 150,
        staged(lambda state: _frames(state, _NODES[:1])),
        (AILERONS,),
        seconds=4,
    ),
    Step(
        "One mesh, many places",
        "Put a new root above the tree, and hang the airplane from it several times. The "
        "triangles are stored once, and each copy costs one more matrix. Turn the root, and the "
        "whole formation turns.",
        _form_up,
        lambda state: [
            "world = formation·place·airplane·part",
            Readout("triangles in one", state.scene.subject.model.triangles, decimals=0),
            Readout(
                "drawn", state.scene.subject.model.triangles * round(COUNT.value(state)), decimals=0
            ),
            Readout("tilt", _bank(state), "°", 0),
        ],
        "Fill the formation to nine, and tilt it by 45° or more.",
        lambda state: COUNT.value(state) == 9 and _bank(state) >= 45,
        staged(_formation),
        (COUNT,),
        seconds=4,
    ),
)
