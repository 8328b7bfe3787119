"""Turns give different results in a different order."""

import numpy as np

from viewer.control.motion import eased
from viewer.lessons.kit import ORIGIN, X, Y, Z, apart, in_turn, phase, pose, side_by_side, turn
from viewer.lessons.step import WXYZ, Formula, Readout, Slider, Step
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.state import State
from viewer.staging import actors
from viewer.staging.picture import Mark, arrow

ANGLE = Slider("each turn", 0, 90, 90)
PROGRESS = Slider("turns made", 0, 3, 0, "", 2)
FIRST = turn(Y, 90)

_AXES = {"x": X, "y": Y, "z": Z}


def _play(state: State, share: float) -> None:
    PROGRESS.set(state, sum(phase(share, index, 3) for index in range(3)))


def _after(state: State, letters: str, about_body: bool = False) -> Rotation:
    turns = [turn(_AXES[letter], ANGLE.value(state)) for letter in letters]
    return in_turn(turns, PROGRESS.value(state), about_body)


def _airplane(state: State, letters: str, about_body: bool = False) -> list[Mark]:
    """With the three axes that it turns about; the one in use is bold."""
    turned, now = _after(state, letters, about_body), int(PROGRESS.value(state))
    held = state.scene.attitude.orientation  # Dragging turns the whole experiment.
    marks: list[Mark] = [actors.model_actor(state, held * turned)]
    for index, letter in enumerate(letters):
        end = (held * turned if about_body else held).apply(1.1 * _AXES[letter])
        width = 4 if index == now else 1.5
        marks += arrow(ORIGIN, end, palette.AXES["xyz".index(letter)], letter, width)
    return marks


def _gap(state: State) -> float:
    return apart(_after(state, "yzx"), _after(state, "zyx"))


def _body_gap(state: State) -> float:
    return apart(_after(state, "yzx"), _after(state, "xzy", about_body=True))


def _products(state: State) -> tuple[Rotation, Rotation]:
    second = state.scene.attitude.orientation
    return second * FIRST, FIRST * second


def _product_rows(state: State) -> Formula:
    left, right = _products(state)
    return [
        WXYZ,
        Readout("q", FIRST.as_quat("wxyz")),
        Readout("q′", state.scene.attitude.orientation.as_quat("wxyz")),
        Readout("q′q", left.as_quat("wxyz"), color=palette.ACCENT),
        Readout("qq′", right.as_quat("wxyz"), color=palette.WARNING),
        Readout("apart", apart(left, right), "°", 1),
    ]


def _product_marks(state: State) -> dict[str, list[Mark]]:
    axis, angle = state.scene.attitude.orientation.as_axis_angle(degrees=True)
    axes = arrow(ORIGIN, 1.1 * Y, palette.AXES[1], "axis of q")
    axes += arrow(ORIGIN, 1.1 * axis, palette.TEXT, "axis of q′") if angle > 1 else []
    captions = "q′q:  q, then q′", "qq′:  q′, then q"
    return {
        caption: [actors.model_actor(state, product), *axes]
        for caption, product in zip(captions, _products(state), strict=True)
    }


STEPS = (
    Step(
        "The same turns, in two orders",
        "Each airplane gets three quarter turns about the fixed axes. Only the order of the first "
        "two differs. They end up 120° apart.",
        _play,
        lambda state: [
            "Rx·Rz·Ry  against  Rx·Ry·Rz",
            WXYZ,
            Readout("left", _after(state, "yzx").as_quat("wxyz")),
            Readout("right", _after(state, "zyx").as_quat("wxyz")),
            Readout("apart", _gap(state), "°", 1, palette.ACCENT),
        ],
        "Small turns hardly care about order. Shrink them until the two are within 5°.",
        lambda state: PROGRESS.value(state) == 3 and ANGLE.value(state) > 0 and _gap(state) < 5,
        side_by_side(lambda state: {", ".join(o): _airplane(state, o) for o in ("yzx", "zyx")}),
        (ANGLE, PROGRESS),
        seconds=5,
        columns=2,
    ),
    Step(
        "q′q is not qq′",
        "A product reads from right to left: q′q means q first, then q′. Here q is a quarter turn "
        "about y, and q′ is whatever you drag. The two products differ unless the axes agree.",
        lambda state, t: pose(state, turn(X, 90 * eased(t))),
        _product_rows,
        "Drag until the axis of q′ is upright, with q′ at least 30°. The two will agree.",
        lambda state: (
            apart(*_products(state)) < 10
            and state.scene.attitude.orientation.magnitude() > np.pi / 6
        ),
        side_by_side(_product_marks),
        columns=2,
    ),
    Step(
        "Fixed axes, or the body's own",
        "The left airplane turns about the fixed y, z and x. The right one turns about its own "
        "axes, which travel with it, in the reverse order. They take different roads to the very "
        "same attitude.",
        _play,
        lambda state: [
            "Fixed axes multiply on the left: Rx·(Rz·Ry)",
            "Body axes multiply on the right: (Rx·Rz)·Ry",
            Readout("apart", _body_gap(state), "°", 1, palette.ACCENT),
        ],
        "Wind the turns back, and find a moment when the two are over 100° apart.",
        lambda state: _body_gap(state) > 100,
        side_by_side(
            lambda state: {
                "fixed y, z, x": _airplane(state, "yzx"),
                "its own x, z, y": _airplane(state, "xzy", about_body=True),
            }
        ),
        (PROGRESS, ANGLE),
        seconds=5,
        columns=2,
    ),
)
