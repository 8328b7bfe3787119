"""Explains how two rotations, A and B, differ, and whether a common mistake accounts for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.notation.formatting import format_angle, format_axis
from viewer.notation.mistakes import common_mistakes
from viewer.notation.text import Parsed
from viewer.rotation.euler import LOCKED, YPR_NAMES, Convention, wrap_angle
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation, from_unit_wxyz

SAME_DEGREES = 0.01
"""Two rotations that differ by less than this are the same."""
ASYMMETRIC_NUMBERS = np.array([0.31, -0.83, 0.57, 0.19])
"""Arbitrary numbers with no symmetry, on which different conventions never agree by chance."""

_TWO_DECIMALS_ERROR = np.radians(1.0)
"""Radians: how far off a rotation can be when its numbers are typed to two decimals."""
_THREE_DECIMALS_ERROR = _TWO_DECIMALS_ERROR / 5
_EQUIVALENT_DOT = 1 - 1e-12
"""Two quaternions whose dot product is at least this in size differ only by rounding."""
_SAME_ANGLE = 1e-3
"""Radians. Euler angles that differ by less were typed as the same numbers."""
_NEARLY_LOCKED = 10 * LOCKED
"""The freedom within 0.1° of gimbal lock, where different angles give the same rotation."""
_NEARLY_HALF_TURN = 3
"""Radians."""
_MAX_SIGNED_DEGREES = 179.99
"""Beyond this angle, the sign of a rotation's axis makes no difference."""


@dataclass(frozen=True)
class Relation:
    """How two rotations differ: A = world · B = B · mounting."""

    same: bool
    angle: float
    """The angle between them, in degrees."""
    world: Rotation
    mounting: Rotation
    sentences: tuple[str, ...]
    """The explanation for the user."""


class _Corrections(NamedTuple):
    """B with each common mistake corrected, commonest first."""

    descriptions: tuple[str, ...]
    rotations: Rotation
    probe_wxyz: Array
    """The same corrections made to an asymmetric pose, which tells equivalent mistakes apart."""


@dataclass(frozen=True, eq=False)
class RotationComparer:
    """The rotation B, expressed in `frame`, ready to be compared with any A.

    Its corrections are worked out only once, so that comparing is quick enough for every redraw.
    """

    b: Parsed
    frame: Frame

    def relation_to(self, a: Parsed) -> Relation:
        """Return how A, which is expressed in the same frame, differs from B."""
        b = self.b
        world = a.rotation * b.rotation.inv()
        mounting = b.rotation.inv() * a.rotation
        angle = float(world.magnitude(degrees=True))
        same = angle < SAME_DEGREES
        if same:
            sentences = ["They are the same rotation.", *_why_the_numbers_differ(a, b, self.frame)]
        else:
            sentences = [
                f"They are {format_angle(world.magnitude())} apart.",
                *self._explain_mistake(a),
            ]
        return Relation(same, angle, world, mounting, tuple(sentences))

    @cached_property
    def _corrections(self) -> _Corrections:
        descriptions, corrected = zip(*common_mistakes(self.b, self.frame), strict=True)
        probes = [q for _, q in common_mistakes(_asymmetric_variant(self.b), self.frame)]
        return _Corrections(descriptions, from_unit_wxyz(np.array(corrected)), np.array(probes))

    def _explain_mistake(self, a: Parsed) -> Iterator[str]:
        """Yield sentences about the commonest mistake whose correction makes B into A, if any."""
        descriptions, corrected, probes = self._corrections
        error = float(a.rotation.angle_to(self.b.rotation))
        residuals = corrected.angle_to(a.rotation)
        # A correction must remove nine tenths of the error, and do nearly as well as the best one:
        # an exact match is not crowded out by commoner mistakes that merely come near.
        nearly_the_best = 3 * residuals.min() + 1e-3
        fitting = np.flatnonzero(residuals < min(_TWO_DECIMALS_ERROR, error / 10, nearly_the_best))
        if not len(fitting):
            if error < _THREE_DECIMALS_ERROR:
                yield "Rounding to three decimals can do that much."
            return

        commonest = fitting[0]
        description = descriptions[commonest]
        sentence = description[0].upper() + description[1:]
        if np.degrees(residuals[commonest]) > SAME_DEGREES:
            sentence += f", to within {format_angle(residuals[commonest])}"
        yield f"{sentence}."
        # Two names for one mistake are no reason for doubt: they agree on any pose.
        rivals = [
            index for index in fitting if abs(probes[index] @ probes[commonest]) < _EQUIVALENT_DOT
        ]
        if rivals:
            yield (
                f"This pose fits other causes too; for instance, {descriptions[rivals[0]]}. "
                "One that is turned well about all three axes would tell them apart."
            )


def compare_rotations(a: Parsed, b: Parsed, frame: Frame) -> Relation:
    """Return how two rotations differ. Both must be expressed in `frame`."""
    return RotationComparer(b, frame).relation_to(a)


def describe_offset(target: Rotation, actual: Rotation, frame: Frame) -> str:
    """Describe the rotation from `actual` to `target`, both in world axes and in body axes.

    Both must be expressed in `frame`.
    """
    in_world = target * actual.inv()
    on_body = actual.inv() * target
    return (
        f"{describe_rotation(in_world, frame.world_ypr(in_world))} in the world, "
        f"or {describe_rotation(on_body, frame.body_ypr(on_body))} on the body"
    )


def describe_rotation(rotation: Rotation, ypr: Array) -> str:
    """Describe a rotation, given its yaw, pitch and roll in degrees: "90° about −z (yaw −90°)"."""
    rotvec = rotation.as_rotvec()
    axis = format_axis(rotvec)
    is_negative = axis in ("x", "y", "z") and rotvec["xyz".index(axis)] < 0
    if is_negative and rotation.magnitude(degrees=True) < _MAX_SIGNED_DEGREES:
        axis = f"−{axis}"
    return f"{format_angle(rotation.magnitude())} about {axis} ({describe_ypr(ypr)})"


def describe_ypr(ypr: Array) -> str:
    """Describe yaw, pitch and roll in degrees, as in "yaw 90°, roll 5°", without tiny angles."""
    largest = np.abs(ypr).max()
    # Tiny is below 2% of the largest angle, within limits of 0.1° and 0.5°. The largest never is.
    threshold = min(np.clip(0.02 * largest, 0.1, 0.5), largest)
    return ", ".join(
        f"{name} {format_angle(np.radians(angle))}"
        for name, angle in zip(YPR_NAMES, ypr, strict=True)
        if abs(angle) >= threshold
    )


def _why_the_numbers_differ(a: Parsed, b: Parsed, frame: Frame) -> Iterator[str]:
    """Yield a sentence on why one rotation was written with two sets of numbers, if it was."""
    if a.euler and b.euler:
        a_convention, a_angles = a.euler
        b_convention, b_angles = b.euler
        if a_convention == b_convention:
            yield from _why_the_angles_differ(a_angles, b_angles, a_convention, frame)
        else:
            yield f"They are written in two conventions: {a_convention}, and {b_convention}."
    elif not a.euler and not b.euler:
        has_opposite_signs = a.rotation.as_quat("wxyz") @ b.rotation.as_quat("wxyz") < 0
        if has_opposite_signs:
            yield "As quaternions they are q and −q, which always turn a body alike."


def _why_the_angles_differ(
    a: Array, b: Array, convention: Convention, frame: Frame
) -> Iterator[str]:
    """Yield a sentence on why two sets of Euler angles, in radians, are the same rotation."""
    first, last = ("yaw", "roll") if convention == frame.ypr else ("the first angle", "the last")
    change = a - b
    if np.all(np.abs(wrap_angle(change)) <= np.radians(2 * SAME_DEGREES)):
        if not np.allclose(a, b, atol=_SAME_ANGLE):
            yield "Their angles differ by whole turns of 360°."
    elif convention.freedom(a) < _NEARLY_LOCKED:
        keeps_sum = abs(wrap_angle(change[0] + change[2])) < abs(wrap_angle(change[0] - change[2]))
        yield (
            f"This is gimbal lock: {first} and {last} turn about the same axis here, "
            f"so only their {'sum' if keeps_sum else 'difference'} counts."
        )
    elif abs(wrap_angle(change[0])) > _NEARLY_HALF_TURN:
        middle = (
            "negate the middle one" if convention.is_proper else "take the middle one from 180°"
        )
        yield (
            "One is the other's second Euler solution: "
            f"add 180° to {first} and to {last}, and {middle}."
        )


def _asymmetric_variant(parsed: Parsed) -> Parsed:
    """Return a rotation that is written in the same way, but moved to a pose with no symmetry."""
    offset = ASYMMETRIC_NUMBERS[:3]
    if not parsed.euler:
        return Parsed(parsed.rotation * Rotation.from_rotvec(offset))
    convention, angles = parsed.euler
    angles = angles + offset
    return Parsed(from_unit_wxyz(convention.to_quaternion(angles)), euler=(convention, angles))
