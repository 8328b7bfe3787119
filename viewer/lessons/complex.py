"""A lesson that goes from complex numbers in the plane to the quaternions i, j and k."""

import cmath
import math
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.control.motion import smoothstep
from viewer.lessons.helpers import (
    NOSE,
    ORIGIN,
    X,
    Y,
    Z,
    compose_in_order,
    degrees_between,
    phase_progress,
    rotation_about,
    set_pose,
    side_by_side,
)
from viewer.lessons.step import Formula, Readout, Slider, Step, difference_readout
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.camera import BALL_RADIUS
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.staging import actors
from viewer.staging.picture import Label, Mark, Stroke, Viewport, arc, arrow, circle, line

_NOSE_AT_ONE = rotation_about(Y, -90)
"""The orientation with the nose along +x, which is the number 1. Seen from above, i is north."""
_ARC_RADII = (0.8, 0.9)
_MIN_ARC_DEGREES = 3
"""A shorter arc has no room for its arrowhead, and is not drawn."""

NamedAngles = list[tuple[str, float]]
"""One or two rotations in the plane, in order: each one's name, and its angle in degrees."""


def _pose_at_product(state: State, _value: float) -> None:
    """Point the nose at the complex number a·b."""
    set_pose(state, rotation_about(Y, ALPHA.value(state) + BETA.value(state)) * _NOSE_AT_ONE)


ALPHA = Slider("α, of a", low=-180, high=180, initial=0, on_change=_pose_at_product)
BETA = Slider("β, of b", low=-180, high=180, initial=0, on_change=_pose_at_product)
COMPLETED = Slider("progress", low=0, high=2, initial=2, unit="", decimals=2)
AXIS_SEPARATION = Slider("axis spacing", low=0, high=90, initial=90)


def _nose_as_complex(state: State) -> complex:
    """Return the nose's direction, seen from above, as a complex number."""
    x, _, z = state.scene.attitude.orientation.apply(NOSE)
    return complex(x, -z)


def _factors(state: State) -> tuple[complex, complex]:
    """Return a and b: the unit complex numbers at the two sliders' angles."""
    a = cmath.rect(1, math.radians(ALPHA.value(state)))
    b = cmath.rect(1, math.radians(BETA.value(state)))
    return a, b


def _complex_readout(name: str, number: complex, color: Color | None = None) -> Readout:
    return Readout(name, np.array([number.real, number.imag]), unit="i", color=color)


def _plane_marks(state: State, orientation: Rotation, angles: NamedAngles) -> list[Mark]:
    """Return the airplane in the complex plane's unit circle, and an arc for each named angle."""
    faint = palette.fade_color(palette.MUTED, 0.6)
    marks: list[Mark] = [
        replace(actors.primary_actor(state, orientation), scale=0.62),
        Stroke(circle(Y, 1), faint, 1.5),
        *(line(-axis, axis, faint, 1) for axis in (X, Z)),
        *arrow(ORIGIN, orientation.apply(NOSE), palette.TEXT, width=3),
    ]
    for name, point in (("1", X), ("i", -Z), ("−1", -X), ("−i", Z)):
        marks.append(Label(point, name, palette.TEXT))
    start_degrees = 0.0
    for (name, degrees), radius in zip(angles, _ARC_RADII, strict=False):
        color = palette.WARNING if name == "b" else palette.ACCENT
        path = arc(Y, rotation_about(Y, start_degrees).apply(radius * X), math.radians(degrees))
        if abs(degrees) > _MIN_ARC_DEGREES:
            marks += [Stroke(path, color, 3, arrow=True), Label(path[len(path) // 2], name, color)]
        start_degrees += degrees
    return marks


def _nose_angle_viewports(state: State) -> list[Viewport]:
    """Return the complex plane, with an arc from 1 to the nose."""
    return _plane_viewports(state, [("angle", math.degrees(cmath.phase(_nose_as_complex(state))))])


def _product_viewports(state: State) -> list[Viewport]:
    """Return the complex plane, with the arc of a followed by that of b."""
    return _plane_viewports(state, [("a", ALPHA.value(state)), ("b", BETA.value(state))])


def _plane_viewports(state: State, angles: NamedAngles) -> list[Viewport]:
    marks = _plane_marks(state, state.scene.attitude.orientation, angles)
    return [Viewport(state.layout.scene, state.scene.camera, marks)]


def _both_orders_viewports(state: State) -> list[Viewport]:
    """Return two complex planes side by side: a and then b, and b and then a."""
    full_angles = {"a": ALPHA.value(state), "b": BETA.value(state)}
    start = state.scene.attitude.orientation * rotation_about(Y, -sum(full_angles.values()))
    fractions = np.clip(COMPLETED.value(state) - np.arange(2), 0, 1)
    viewports = []
    for rect, order in zip(state.layout.scene.columns(2), ("ab", "ba"), strict=True):
        angles = [
            (name, full_angles[name] * fraction)
            for name, fraction in zip(order, fractions, strict=True)
        ]
        total = sum(angle for _, angle in angles)
        marks = _plane_marks(state, start * rotation_about(Y, total), angles)
        viewports.append(Viewport(rect, state.scene.camera, marks, ", then ".join(order)))
    return viewports


def _animate_sum(state: State, progress: float) -> None:
    """Grow α, and then β."""
    ALPHA.set(state, 40 * phase_progress(progress, 0, 2))
    BETA.set(state, 75 * phase_progress(progress, 1, 2))


def _animate_two_rotations(state: State, progress: float) -> None:
    COMPLETED.set(state, phase_progress(progress, 0, 2) + phase_progress(progress, 1, 2))


def _animate_both_orders(state: State, progress: float) -> None:
    """Fix α and β, and make the two rotations one after the other."""
    ALPHA.set(state, 40)
    BETA.set(state, 75)
    _animate_two_rotations(state, progress)


def _product_rows(state: State) -> Formula:
    """Return readouts of a, b and b·a."""
    a, b = _factors(state)
    return [
        _complex_readout("a", a, palette.ACCENT),
        _complex_readout("b", b, palette.WARNING),
        _complex_readout("b·a", b * a),
    ]


def _axis_of_b(state: State) -> Array:
    """Return the axis of b in space. The axis of a is x."""
    return rotation_about(Z, AXIS_SEPARATION.value(state)).apply(X)


def _products_in_space(state: State) -> tuple[Rotation, Rotation]:
    """Return b·a and a·b for two rotations of 90°, as far as they have been made."""
    a = rotation_about(X, 90)
    b = rotation_about(_axis_of_b(state), 90)
    completed = COMPLETED.value(state)
    return compose_in_order([a, b], completed), compose_in_order([b, a], completed)


def _space_columns(state: State) -> dict[str, list[Mark]]:
    """Return an airplane for each order of the two rotations, with their axes."""
    dragged = state.scene.attitude.orientation
    arrows = arrow(ORIGIN, dragged.apply(1.1 * X), palette.ACCENT, "axis of a")
    arrows += arrow(ORIGIN, dragged.apply(1.1 * _axis_of_b(state)), palette.WARNING, "axis of b")
    a_then_b, b_then_a = _products_in_space(state)
    return {
        "a, then b": [actors.primary_actor(state, dragged * a_then_b), *arrows],
        "b, then a": [actors.primary_actor(state, dragged * b_then_a), *arrows],
    }


STEPS = (
    Step(
        title="i is a 90° rotation",
        text=(
            "Look down on the airplane, and call its nose a complex number z. Multiplying by i "
            "sends 1 to i, and i to −1. It rotates everything in the plane by 90°."
        ),
        animate=lambda state, progress: set_pose(
            state, rotation_about(Y, 90 * smoothstep(progress)) * _NOSE_AT_ONE
        ),
        formula=lambda state: [
            "i·(x + yi) = −y + xi",
            _complex_readout("z", _nose_as_complex(state)),
            _complex_readout("i·z", 1j * _nose_as_complex(state)),
        ],
        task="Drag round the outside of the circle, to rotate the nose on to i·i.",
        is_done=lambda state: abs(_nose_as_complex(state) + 1) < 0.1,
        viewports=_nose_angle_viewports,
        view="top",
        zoom=BALL_RADIUS,
    ),
    Step(
        title="To multiply is to add angles",
        text=(
            "Any number on the unit circle is a rotation by its own angle. Multiply by a and then "
            "by b, and the angles add. One product does both rotations."
        ),
        animate=_animate_sum,
        formula=lambda state: [
            "a = cos α + i sin α",
            *_product_rows(state),
            Readout("α + β", ALPHA.value(state) + BETA.value(state), unit="°", decimals=0),
        ],
        task="Choose a and b so that their product is −i.",
        is_done=lambda state: abs(math.prod(_factors(state)) + 1j) < 0.08,
        viewports=_product_viewports,
        sliders=(ALPHA, BETA),
        seconds=4,
        view="top",
        zoom=BALL_RADIUS,
    ),
    Step(
        title="In the plane, order does not matter",
        text=(
            "A sum is the same either way round, so a·b equals b·a. All rotations in a plane share "
            "one axis, the one that points at you."
        ),
        animate=_animate_both_orders,
        formula=lambda state: [
            *_product_rows(state),
            _complex_readout("a·b", math.prod(_factors(state))),
        ],
        task="Try to make them differ: give a and b opposite signs, each beyond 60°.",
        is_done=lambda state: (
            ALPHA.value(state) * BETA.value(state) < 0
            and min(abs(ALPHA.value(state)), abs(BETA.value(state))) > 60
        ),
        viewports=_both_orders_viewports,
        sliders=(ALPHA, BETA),
        seconds=4,
        view="top",
        columns=2,
    ),
    Step(
        title="In space it does: i, j and k",
        text=(
            "Space has three axes to rotate about, so quaternions have three square roots of −1. "
            "They multiply like cross products, and swapping two of them flips the sign. That is "
            "just what rotations about different axes need."
        ),
        animate=_animate_two_rotations,
        formula=lambda state: [
            "i² = j² = k² = −1,   ij = k,   ji = −k",
            ("1", "i", "j", "k"),
            Readout("b·a", _products_in_space(state)[0].as_quat("wxyz")),
            Readout("a·b", _products_in_space(state)[1].as_quat("wxyz")),
            difference_readout(degrees_between(*_products_in_space(state)), palette.ACCENT),
        ],
        task="Bring the two axes together, and get the plane's rule back.",
        is_done=lambda state: (
            COMPLETED.value(state) == 2 and degrees_between(*_products_in_space(state)) < 3
        ),
        viewports=side_by_side(_space_columns),
        sliders=(AXIS_SEPARATION, COMPLETED),
        seconds=4,
        columns=2,
    ),
)
