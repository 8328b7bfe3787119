"""Why an orientation takes exactly three numbers."""

from functools import cache, partial

import numpy as np

from viewer.arrays import Array
from viewer.control.motion import eased
from viewer.lessons.kit import X, Y, between, phase, pose, staged, there_and_back, turn
from viewer.lessons.step import Formula, Readout, Slider, Step
from viewer.models import read_model
from viewer.resources import resource
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.camera import Camera
from viewer.scene.placed_model import PlacedModel
from viewer.scene.state import State
from viewer.staging import actors
from viewer.staging.picture import Label, Mark, Stroke, arc, circle, line


def _place(latitude: float, longitude: float) -> Array:
    return (turn(Y, longitude) * turn(X, -latitude)).apply([0, 0, 1])


PITTSBURGH, SAO_PAULO = _place(40.44, -80.00), _place(-23.55, -46.63)
CARRY = Rotation.between(PITTSBURGH, SAO_PAULO)
PINNED = turn(SAO_PAULO, 50) * CARRY
_ABOVE = 1.01
_NEAR = 6


@cache
def _globe() -> PlacedModel:
    return PlacedModel.of(read_model(resource("assets/globe.glb"))).aligned("+y", "-z")


def _show(state: State, orientation: Rotation) -> None:
    if state.scene.subject is not _globe():
        state.scene.subject = _globe()
        state.scene.camera = Camera(turn(Y, -58) * turn(X, -2), zoom=1.2)
    pose(state, orientation)


SPIN = Slider(
    "spin", 0, 360, 0, then=lambda state, spin: _show(state, turn(SAO_PAULO, spin) * CARRY)
)


def _miss(state: State) -> float:
    return between(state.scene.attitude.orientation.apply(PITTSBURGH), SAO_PAULO)


def _pole_miss(state: State) -> float:
    return between(state.scene.attitude.orientation.apply(Y), PINNED.apply(Y))


def _marks(state: State, pole: bool = False, pole_target: bool = False) -> list[Mark]:
    orientation = state.scene.attitude.orientation
    toward_viewer = state.scene.camera.rotation.apply([0, 0, 1])
    city, north = orientation.apply([PITTSBURGH, Y])
    labels = [Label(city, "Pittsburgh", palette.WARNING, dot=True)]
    marks: list[Mark] = [actors.model_actor(state, orientation)]
    targets = [(SAO_PAULO, "São Paulo's place")] + [(PINNED.apply(Y), "second mark")] * pole_target
    for target, name in targets:
        marks.append(Stroke(_ABOVE * target + circle(target, 0.07), palette.TEXT, 2.5))
        labels.append(
            Label(turn(np.cross(target, toward_viewer), -5).apply(target), name, palette.TEXT)
        )
    if pole:
        labels.append(Label(north, "North Pole", palette.GOOD, dot=True))
        marks.append(Stroke(arc(SAO_PAULO, _ABOVE * CARRY.apply(Y), 2 * np.pi), palette.GOOD, 1.5))
        marks.append(line(SAO_PAULO, 1.3 * SAO_PAULO, palette.TEXT))
    return marks + [label for label in labels if label.point @ toward_viewer > 0.1]


def _city_rows(state: State) -> Formula:
    x, y, z = state.scene.attitude.orientation.apply(PITTSBURGH)
    return [
        "Pittsburgh is now at:",
        Readout("1  latitude", float(np.degrees(np.arctan2(y, np.hypot(x, z)))), "°", 1),
        Readout("2  longitude", float(np.degrees(np.arctan2(x, z))), "°", 1),
        Readout("from the mark", _miss(state), "°", 1, palette.WARNING),
    ]


STEPS = (
    Step(
        "Two numbers place a city",
        "Turn the globe until Pittsburgh lies where São Paulo was. That place has a latitude and a "
        "longitude, so the request uses up two numbers.",
        lambda state, t: _show(state, CARRY ** there_and_back(t)),
        _city_rows,
        "Drag Pittsburgh into the ring.",
        lambda state: _miss(state) < _NEAR,
        staged(_marks),
        seconds=5,
    ),
    Step(
        "One number is left over",
        "Pittsburgh has arrived, but the globe is not settled. It can still spin about the line "
        "through São Paulo, and Pittsburgh does not move. That spin is a third number.",
        lambda state, t: SPIN.set(state, 90 * eased(t)),
        lambda state: [
            *_city_rows(state),
            Readout("3  spin", SPIN.value(state), "°", 1, palette.GOOD),
        ],
        "Spin it three quarters of the way round. Pittsburgh stays in its ring.",
        lambda state: SPIN.value(state) >= 270 and _miss(state) < _NEAR,
        staged(partial(_marks, pole=True)),
        (SPIN,),
    ),
    Step(
        "Three, and no more",
        "Pin a second point, and nothing can move. So an orientation has three degrees of freedom. "
        "A quaternion's four numbers obey one rule, and a matrix's nine obey six.",
        lambda state, t: _show(
            state,
            turn(SAO_PAULO, 50 * phase(t, 1, 4) - 90 * phase(t, 3, 4)) * CARRY ** phase(t, 0, 4),
        ),
        lambda state: [
            "2 + 1  =  4 − 1  =  9 − 6  =  3",
            Readout("Pittsburgh, off by", _miss(state), "°", 1, palette.WARNING),
            Readout("the pole, off by", _pole_miss(state), "°", 1, palette.GOOD),
        ],
        "Put Pittsburgh in its ring and the North Pole in the other, both at once.",
        lambda state: max(_miss(state), _pole_miss(state)) < _NEAR,
        staged(partial(_marks, pole=True, pole_target=True)),
        (SPIN,),
        seconds=6,
    ),
)
