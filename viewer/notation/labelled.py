"""What every way of writing a rotation is reduced to: a label and numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from viewer.notation.numerals import spell

FULL_TURN = 6.3
"""2π, however it was rounded."""

COUNTS = {
    "wxyz": (4,), "xyzw": (4,), "axis-angle": (4,), "look-at": (3, 6), "rotvec": (3,),
    "matrix": (9, 12, 16), "columns": (9, 16),
}  # fmt: skip
"""Every other label is three Euler angles."""


@dataclass(frozen=True)
class Program:
    name: str
    frame: str | None
    """Its own frame. A library of mathematics has none."""
    document: str
    """Where its forms are laid down."""


@dataclass(frozen=True)
class LabelledRotation:
    label: str
    """A label of the text forms, or "columns" for a matrix listed by columns."""
    numbers: list[float]
    degrees: bool | None = None
    """None where neither the text nor its program says."""
    frame: str | None = None
    """The frame, where the text itself names one."""
    notices: tuple[str, ...] = ()
    program: Program | None = None

    @property
    def angles(self) -> list[float]:
        if self.label == "axis-angle":
            return self.numbers[3:]
        return self.numbers if self.label == "rotvec" or self.label not in COUNTS else []

    @property
    def may_be_radians(self) -> bool:
        """No unit is given, and the angles are small and not whole, as radians would be."""
        if self.degrees is not None or not within_a_turn(self.angles):
            return False
        return self.label == "rotvec" or any(math.modf(angle)[0] for angle in self.angles)


def within_a_turn(angles: Sequence[float]) -> bool:
    return any(angles) and all(abs(angle) <= FULL_TURN for angle in angles)


def labelled_text(label: str, numbers: list[float], degrees: bool, decimals: int | None) -> str:
    """The numbers under a label, as `parse` reads them with no doubt."""
    words = spell(numbers, decimals)
    if label == "matrix":
        return "matrix: " + "  ".join(" ".join(words[row : row + 3]) for row in (0, 3, 6))
    written = LabelledRotation(label, [float(word) for word in words])
    # Most people write a rotation vector in radians.
    unit = " rad" if not degrees else " deg" * (written.may_be_radians or label == "rotvec")
    return f"{label}: {' '.join(words)}{unit}"
