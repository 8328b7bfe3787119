"""From complex numbers in the plane to i, j and k."""

import cmath
import math
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.control.motion import eased
from viewer.lessons.kit import (
    NOSE,
    ORIGIN,
    X,
    Y,
    Z,
    apart,
    in_turn,
    phase,
    pose,
    side_by_side,
    turn,
)
from viewer.lessons.step import Formula, Readout, Slider, Step
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.camera import BALL
from viewer.scene.state import State
from viewer.staging import actors
from viewer.staging.picture import Label, Mark, Stroke, Viewport, arc, arrow, circle, line

_EAST = turn(Y, -90)  # The nose at 1. Seen from above, i is then north.

A = Slider("α, of a", -180, 180, 0, then=lambda state, _: _turn_both(state))
B = Slider("β, of b", -180, 180, 0, then=lambda state, _: _turn_both(state))
PROGRESS = Slider("turns made", 0, 2, 2, "", 2)
SPREAD = Slider("axes apart", 0, 90, 90)


def _turn_both(state: State) -> None:
    pose(state, turn(Y, A.value(state) + B.value(state)) * _EAST)


def nose(state: State) -> complex:
    x, _, z = state.scene.attitude.orientation.apply(NOSE)
    return complex(x, -z)


def factors(state: State) -> tuple[complex, complex]:
    return cmath.rect(1, math.radians(A.value(state))), cmath.rect(1, math.radians(B.value(state)))


def _pair(number: complex) -> Array:
    return np.array([number.real, number.imag])


def _plane(state: State, orientation: Rotation, turns: tuple[tuple[str, float], ...]) -> list[Mark]:
    """The airplane on the unit circle, and an arc for each named turn."""
    faint = palette.faded(palette.MUTED, 0.6)
    marks: list[Mark] = [
        replace(actors.model_actor(state, orientation), scale=0.62),
        Stroke(circle(Y, 1), faint, 1.5),
        *(line(-axis, axis, faint, 1) for axis in (X, Z)),
        *arrow(ORIGIN, orientation.apply(NOSE), palette.TEXT, width=3),
    ]
    for name, point in (("1", X), ("i", -Z), ("−1", -X), ("−i", Z)):
        marks.append(Label(point, name, palette.TEXT))
    reached = 0.0
    for (name, degrees), radius in zip(turns, (0.8, 0.9), strict=False):
        color = palette.WARNING if name == "b" else palette.ACCENT
        path = arc(Y, turn(Y, reached).apply(radius * X), math.radians(degrees))
        if abs(degrees) > 3:
            marks += [Stroke(path, color, 3, arrow=True), Label(path[len(path) // 2], name, color)]
        reached += degrees
    return marks


def _flat(state: State, *turns: tuple[str, float]) -> list[Viewport]:
    marks = _plane(state, state.scene.attitude.orientation, turns)
    return [Viewport(state.layout.scene, state.scene.camera, marks)]


def _add(state: State, share: float) -> None:
    A.set(state, 40 * phase(share, 0, 2))
    B.set(state, 75 * phase(share, 1, 2))


def _race(state: State, share: float) -> None:
    A.set(state, 40)
    B.set(state, 75)
    PROGRESS.set(state, phase(share, 0, 2) + phase(share, 1, 2))


def _both_orders(state: State) -> list[Viewport]:
    stages, angles = [], {"a": A.value(state), "b": B.value(state)}
    held = state.scene.attitude.orientation * turn(Y, -sum(angles.values()))
    for viewport, order in zip(state.layout.scene.columns(2), ("ab", "ba"), strict=True):
        shares = np.clip(PROGRESS.value(state) - np.arange(2), 0, 1)
        turns = tuple((name, angles[name] * part) for name, part in zip(order, shares, strict=True))
        marks = _plane(state, held * turn(Y, sum(angle for _, angle in turns)), turns)
        stages.append(Viewport(viewport, state.scene.camera, marks, ", then ".join(order)))
    return stages


def _product_rows(state: State) -> Formula:
    a, b = factors(state)
    return [
        Readout("a", _pair(a), "i", color=palette.ACCENT),
        Readout("b", _pair(b), "i", color=palette.WARNING),
        Readout("b·a", _pair(b * a), "i"),
    ]


def _space_turns(state: State) -> tuple[Array, list[Rotation]]:
    second = turn(Z, SPREAD.value(state)).apply(X)
    return second, [turn(X, 90), turn(second, 90)]


def _space_results(state: State) -> tuple[Rotation, Rotation]:
    turns = _space_turns(state)[1]
    return in_turn(turns, PROGRESS.value(state)), in_turn(turns[::-1], PROGRESS.value(state))


def _space_marks(state: State) -> dict[str, list[Mark]]:
    held = state.scene.attitude.orientation
    axes = arrow(ORIGIN, held.apply(1.1 * X), palette.ACCENT, "axis of a")
    axes += arrow(ORIGIN, held.apply(1.1 * _space_turns(state)[0]), palette.WARNING, "axis of b")
    return {
        caption: [actors.model_actor(state, held * result), *axes]
        for caption, result in zip(("a, then b", "b, then a"), _space_results(state), strict=True)
    }


STEPS = (
    Step(
        "i is a quarter turn",
        "Look down on the airplane, and call its nose a complex number z. Multiplying by i sends "
        "1 to i, and i to −1. It turns everything in the plane by 90°.",
        lambda state, t: pose(state, turn(Y, 90 * eased(t)) * _EAST),
        lambda state: [
            "i·(x + yi) = −y + xi",
            Readout("z", _pair(nose(state)), "i"),
            Readout("i·z", _pair(1j * nose(state)), "i"),
        ],
        "Drag round the outside of the circle, to turn the nose on to i·i.",
        lambda state: abs(nose(state) + 1) < 0.1,
        lambda state: _flat(state, ("angle", math.degrees(cmath.phase(nose(state))))),
        view="top",
        zoom=BALL,
    ),
    Step(
        "To multiply is to add angles",
        "Any number on the unit circle is a turn by its own angle. Multiply by a and then by b, "
        "and the angles add. One product does both turns.",
        _add,
        lambda state: [
            "a = cos α + i sin α",
            *_product_rows(state),
            Readout("α + β", A.value(state) + B.value(state), "°", 0),
        ],
        "Choose a and b so that their product is −i.",
        lambda state: abs(math.prod(factors(state)) + 1j) < 0.08,
        lambda state: _flat(state, ("a", A.value(state)), ("b", B.value(state))),
        (A, B),
        seconds=4,
        view="top",
        zoom=BALL,
    ),
    Step(
        "In the plane, order does not matter",
        "A sum is the same either way round, so a·b equals b·a. All turns in a plane share one "
        "axis, the one that points at you.",
        _race,
        lambda state: [
            *_product_rows(state),
            Readout("a·b", _pair(math.prod(factors(state))), "i"),
        ],
        "Try to part them: give a and b opposite signs, each beyond 60°.",
        lambda state: (
            A.value(state) * B.value(state) < 0
            and min(abs(A.value(state)), abs(B.value(state))) > 60
        ),
        _both_orders,
        (A, B),
        seconds=4,
        view="top",
        columns=2,
    ),
    Step(
        "In space it does: i, j and k",
        "Space has three axes to turn about, so quaternions have three square roots of −1. They "
        "multiply like cross products, and swapping two of them flips the sign. That is just what "
        "turns about different axes need.",
        lambda state, t: PROGRESS.set(state, phase(t, 0, 2) + phase(t, 1, 2)),
        lambda state: [
            "i² = j² = k² = −1,   ij = k,   ji = −k",
            ("1", "i", "j", "k"),
            Readout("b·a", _space_results(state)[0].as_quat("wxyz")),
            Readout("a·b", _space_results(state)[1].as_quat("wxyz")),
            Readout("apart", apart(*_space_results(state)), "°", 1, palette.ACCENT),
        ],
        "Bring the two axes together, and get the plane's rule back.",
        lambda state: PROGRESS.value(state) == 2 and apart(*_space_results(state)) < 3,
        side_by_side(_space_marks),
        (SPREAD, PROGRESS),
        seconds=4,
        columns=2,
    ),
)
