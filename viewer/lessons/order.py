"""A lesson on how rotations give different results in a different order."""

import numpy as np

from viewer.control.motion import smoothstep
from viewer.lessons.helpers import (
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
from viewer.lessons.step import WXYZ_HEADINGS, Formula, Readout, Slider, Step, difference_readout
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.state import State
from viewer.staging import actors
from viewer.staging.picture import Mark, arrow

ANGLE = Slider("each angle", low=0, high=90, initial=90)
COMPLETED = Slider("progress", low=0, high=3, initial=0, unit="", decimals=2)
Q = rotation_about(Y, 90)
"""The fixed factor q of the products. The learner drags the other one, q′."""

_AXES = {"x": X, "y": Y, "z": Z}
_MIN_DEGREES_WITH_AXIS = 1
"""A smaller rotation's axis is not drawn, because it swings about wildly."""


def _animate_three_rotations(state: State, progress: float) -> None:
    COMPLETED.set(state, sum(phase_progress(progress, index, 3) for index in range(3)))


def _result_of(state: State, axes: str, about_body: bool = False) -> Rotation:
    """Return the result of rotating about these axes in order, as far as the sliders say."""
    rotations = [rotation_about(_AXES[letter], ANGLE.value(state)) for letter in axes]
    return compose_in_order(rotations, COMPLETED.value(state), about_body)


def _airplane_marks(state: State, axes: str, about_body: bool = False) -> list[Mark]:
    """Return the airplane and the three axes that it rotates about. The one in use is bold."""
    dragged = state.scene.attitude.orientation  # Dragging rotates the whole experiment.
    orientation = dragged * _result_of(state, axes, about_body)
    axes_orientation = orientation if about_body else dragged
    active_index = int(COMPLETED.value(state))
    marks: list[Mark] = [actors.primary_actor(state, orientation)]
    for index, letter in enumerate(axes):
        tip = axes_orientation.apply(1.1 * _AXES[letter])
        width = 4 if index == active_index else 1.5
        marks += arrow(ORIGIN, tip, palette.AXES["xyz".index(letter)], letter, width)
    return marks


def _two_order_columns(state: State) -> dict[str, list[Mark]]:
    return {"y, z, x": _airplane_marks(state, "yzx"), "z, y, x": _airplane_marks(state, "zyx")}


def _fixed_and_body_columns(state: State) -> dict[str, list[Mark]]:
    return {
        "fixed y, z, x": _airplane_marks(state, "yzx"),
        "its own x, z, y": _airplane_marks(state, "xzy", about_body=True),
    }


def _degrees_between_orders(state: State) -> float:
    """Return the angle between the airplanes that rotate about y, z, x and about z, y, x."""
    return degrees_between(_result_of(state, "yzx"), _result_of(state, "zyx"))


def _degrees_fixed_to_body(state: State) -> float:
    """Return the angle between the airplane that uses fixed axes and the one that uses its own."""
    return degrees_between(_result_of(state, "yzx"), _result_of(state, "xzy", about_body=True))


def _products(state: State) -> tuple[Rotation, Rotation]:
    """Return q′q and qq′."""
    q_prime = state.scene.attitude.orientation
    return q_prime * Q, Q * q_prime


def _product_rows(state: State) -> Formula:
    """Return readouts of q, q′, both products, and the angle between those."""
    left, right = _products(state)
    return [
        WXYZ_HEADINGS,
        Readout("q", Q.as_quat("wxyz")),
        Readout("q′", state.scene.attitude.orientation.as_quat("wxyz")),
        Readout("q′q", left.as_quat("wxyz"), color=palette.ACCENT),
        Readout("qq′", right.as_quat("wxyz"), color=palette.WARNING),
        difference_readout(degrees_between(left, right)),
    ]


def _product_columns(state: State) -> dict[str, list[Mark]]:
    """Return an airplane for each product, with the axes of q and q′."""
    axis, angle = state.scene.attitude.orientation.as_axis_angle(degrees=True)
    arrows = arrow(ORIGIN, 1.1 * Y, palette.AXES[1], "axis of q")
    if angle > _MIN_DEGREES_WITH_AXIS:
        arrows += arrow(ORIGIN, 1.1 * axis, palette.TEXT, "axis of q′")
    left, right = _products(state)
    return {
        "q′q:  q, then q′": [actors.primary_actor(state, left), *arrows],
        "qq′:  q′, then q": [actors.primary_actor(state, right), *arrows],
    }


STEPS = (
    Step(
        title="The same rotations, in two orders",
        text=(
            "Each airplane gets three 90° rotations about the fixed axes. Only the order of the "
            "first two differs. The results differ by 120°."
        ),
        animate=_animate_three_rotations,
        formula=lambda state: [
            "Rx·Rz·Ry  against  Rx·Ry·Rz",
            WXYZ_HEADINGS,
            Readout("left", _result_of(state, "yzx").as_quat("wxyz")),
            Readout("right", _result_of(state, "zyx").as_quat("wxyz")),
            difference_readout(_degrees_between_orders(state), palette.ACCENT),
        ],
        task="Small rotations nearly commute. Shrink them until the two are within 5°.",
        is_done=lambda state: (
            COMPLETED.value(state) == 3
            and ANGLE.value(state) > 0
            and _degrees_between_orders(state) < 5
        ),
        viewports=side_by_side(_two_order_columns),
        sliders=(ANGLE, COMPLETED),
        seconds=5,
        columns=2,
    ),
    Step(
        title="q′q is not qq′",
        text=(
            "A product reads from right to left: q′q means q first, then q′. Here q is a 90° "
            "rotation about y, and q′ is whatever you drag. The two products differ unless the "
            "axes agree."
        ),
        animate=lambda state, progress: set_pose(
            state, rotation_about(X, 90 * smoothstep(progress))
        ),
        formula=_product_rows,
        task="Drag until the axis of q′ is upright, with q′ at least 30°. The two will agree.",
        is_done=lambda state: (
            degrees_between(*_products(state)) < 10
            and state.scene.attitude.orientation.magnitude() > np.pi / 6
        ),
        viewports=side_by_side(_product_columns),
        columns=2,
    ),
    Step(
        title="Fixed axes, or the body's own",
        text=(
            "The left airplane rotates about the fixed y, z and x. The right one rotates about its "
            "own axes, which travel with it, in the reverse order. They take different paths to "
            "the very same attitude."
        ),
        animate=_animate_three_rotations,
        formula=lambda state: [
            "Fixed axes multiply on the left: Rx·(Rz·Ry)",
            "Body axes multiply on the right: (Rx·Rz)·Ry",
            difference_readout(_degrees_fixed_to_body(state), palette.ACCENT),
        ],
        task="Move the progress back, and find a moment when the two differ by over 100°.",
        is_done=lambda state: _degrees_fixed_to_body(state) > 100,
        viewports=side_by_side(_fixed_and_body_columns),
        sliders=(COMPLETED, ANGLE),
        seconds=5,
        columns=2,
    ),
)
