"""How two rotations differ, and whether that is a familiar slip."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.notation.formatting import about, degrees
from viewer.notation.mistakes import slips
from viewer.notation.text import Parsed
from viewer.rotation.euler import LOCKED, wrap
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation, from_unit_wxyz

SAME_DEGREES = 0.01
_ROUNDED = np.radians(1.0)  # Numbers typed to two decimals are this good.


@dataclass(frozen=True)
class Relation:
    """a = world · b = b · mounting."""

    same: bool
    angle: float
    """Degrees."""
    world: Rotation
    mounting: Rotation
    sentences: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Second:
    """B, in `frame`'s numbers. Its slips are worked out once, so it is quick to relate."""

    b: Parsed
    frame: Frame

    def relation_to(self, a: Parsed) -> Relation:
        b = self.b
        world, mounting = a.rotation * b.rotation.inv(), b.rotation.inv() * a.rotation
        angle = float(world.magnitude(degrees=True))
        if same := angle < SAME_DEGREES:
            sentences = ["They are the same rotation.", *_why_the_numbers_differ(a, b, self.frame)]
        else:
            sentences = [f"They are {degrees(world.magnitude())} apart.", *self._familiar(a)]
        return Relation(same, angle, world, mounting, tuple(sentences))

    @cached_property
    def _mended(self) -> tuple[tuple[str, ...], Rotation, Array]:
        """Each slip, B with it mended, and the same for a pose that has no symmetry."""
        names, mended = zip(*slips(self.b, self.frame), strict=True)
        elsewhere = [q for _, q in slips(_nudged(self.b), self.frame)]
        return names, from_unit_wxyz(np.array(mended)), np.array(elsewhere)

    def _familiar(self, a: Parsed) -> Iterator[str]:
        names, mended, elsewhere = self._mended
        apart, left = float(a.rotation.angle_to(self.b.rotation)), mended.angle_to(a.rotation)
        # An exact match is not crowded out by commoner slips that merely come near.
        fitting = np.flatnonzero(left < min(_ROUNDED, apart / 10, 3 * left.min() + 1e-3))
        if not len(fitting):
            if apart < _ROUNDED / 5:
                yield "Rounding to three decimals can do that much."
            return
        first = fitting[0]
        rough = np.degrees(left[first]) > SAME_DEGREES
        within = f", to within {degrees(left[first])}" if rough else ""
        yield f"{names[first][0].upper()}{names[first][1:]}{within}."
        # Two names for one slip are no reason for doubt: they agree on any pose.
        if others := [i for i in fitting if abs(elsewhere[i] @ elsewhere[first]) < 1 - 1e-12]:
            yield (
                f"This pose fits other causes too; for instance, {names[others[0]]}. "
                "One that is turned well about all three axes would tell them apart."
            )


def relate(a: Parsed, b: Parsed, frame: Frame) -> Relation:
    """Both are in `frame`'s numbers."""
    return Second(b, frame).relation_to(a)


def offset_in_words(wanted: Rotation, given: Rotation, frame: Frame) -> str:
    """The turn from one to the other, on either side. Both are in `frame`'s numbers."""
    on_world, on_body = wanted * given.inv(), given.inv() * wanted
    return (
        f"{turn_in_words(on_world, frame.world_ypr(on_world))} in the world, "
        f"or {turn_in_words(on_body, frame.body_ypr(on_body))} on the body"
    )


def turn_in_words(turn: Rotation, ypr: Array) -> str:
    """Such as "90° about −z (yaw −90°)"."""
    vector = turn.as_rotvec()
    axis = about(vector)
    if len(axis) == 1 and vector["xyz".index(axis)] < 0 and turn.magnitude(degrees=True) < 179.99:
        axis = f"−{axis}"
    return f"{degrees(turn.magnitude())} about {axis} ({ypr_in_words(ypr)})"


def ypr_in_words(ypr: Array) -> str:
    """From degrees, leaving out any angle that is slight beside the others."""
    named = zip(("yaw", "pitch", "roll"), ypr, strict=True)
    most = np.abs(ypr).max()
    least = min(np.clip(0.02 * most, 0.1, 0.5), most)
    return ", ".join(f"{name} {degrees(np.radians(x))}" for name, x in named if abs(x) >= least)


def _why_the_numbers_differ(a: Parsed, b: Parsed, frame: Frame) -> Iterator[str]:
    if not (a.euler and b.euler):
        opposite = a.rotation.as_quat("wxyz") @ b.rotation.as_quat("wxyz") < 0
        if opposite and not (a.euler or b.euler):
            yield "As quaternions they are q and −q, which always turn a body alike."
        return
    (convention, first), (other, second) = a.euler, b.euler
    apart = np.abs(wrap(first - second)) > np.radians(2 * SAME_DEGREES)
    names = ("yaw", "roll") if convention == frame.ypr else ("the first angle", "the last")
    if convention != other:
        yield f"They are written in two conventions: {convention}, and {other}."
    elif not apart.any():
        if not np.allclose(first, second, atol=1e-3):
            yield "Their angles differ by whole turns of 360°."
    elif convention.freedom(first) < 10 * LOCKED:
        change = first - second
        kept = (
            "sum"
            if abs(wrap(change[0] + change[2])) < abs(wrap(change[0] - change[2]))
            else "difference"
        )
        yield (
            f"This is gimbal lock: {names[0]} and {names[1]} turn about the same axis here, "
            f"so only their {kept} counts."
        )
    elif abs(wrap(first[0] - second[0])) > 3:
        middle = "negate the middle one" if convention.proper else "take the middle one from 180°"
        yield (
            "One is the other's second Euler solution: "
            f"add 180° to {names[0]} and to {names[1]}, and {middle}."
        )


def _nudged(b: Parsed) -> Parsed:
    nudge = np.array([0.31, -0.83, 0.57])
    if not b.euler:
        return Parsed(b.rotation * Rotation.from_rotvec(nudge))
    convention, angles = b.euler[0], b.euler[1] + nudge
    return Parsed(from_unit_wxyz(convention.to_quaternion(angles)), (convention, angles))
