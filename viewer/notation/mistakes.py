"""The common ways to get a rotation wrong, each with its correction.

The descriptions compare two rotations: A, which is right, and B, which has the mistake.
"""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from viewer.arrays import Array
from viewer.notation.text import Parsed
from viewer.rotation import convention_maps, quaternion
from viewer.rotation.euler import CONVENTIONS, YPR_NAMES, Convention
from viewer.rotation.frames import FRAMES, FRAMES_BY_POPULARITY, Frame

Mistakes = Iterator[tuple[str, Array]]
"""Each mistake's description, and B's wxyz quaternion once that mistake is corrected."""


def common_mistakes(b: Parsed, frame: Frame) -> Mistakes:
    """Yield each mistake that B may have, commonest first, with B's corrected quaternion."""
    q = b.rotation.as_quat("wxyz")
    inverse = quaternion.conjugate(q)
    named_frames = [FRAMES[name] for name in FRAMES_BY_POPULARITY]
    other_frames = [other for other in named_frames if other != frame]
    # Pairs of A's frame and B's. It is likeliest that A is in the current one.
    likely_frames = list(product([frame], named_frames))
    unlikely_frames = list(product(other_frames, named_frames))

    yield "B is the inverse of A: world-to-body for body-to-world, or a transposed matrix", inverse
    if not b.euler:
        yield from _component_order_mistakes(q)
    yield from _right_angle_mistakes(q)
    yield from _frame_mistakes(q, likely_frames)
    if b.euler:
        convention, angles = b.euler
        yield from _euler_mistakes(convention, angles, frame)
    yield from _handedness_mistakes(q)
    yield from _frame_mistakes(q, unlikely_frames)
    for description, corrected in _frame_mistakes(inverse, likely_frames + unlikely_frames):
        yield f"{description}, and inverted", corrected


def _component_order_mistakes(q: Array) -> Mistakes:
    """Yield the confusions of wxyz with xyzw."""
    for actual, assumed in (("wxyz", "xyzw"), ("xyzw", "wxyz")):
        description = f"B's order is swapped: its numbers are {actual}, but were read as {assumed}"
        yield description, convention_maps.ORDER_CORRECTIONS[actual] @ q


def _right_angle_mistakes(q: Array) -> Mistakes:
    """Yield the offsets of 90° and 180° about each axis of the world and of the body."""
    for size, angle in (("quarter", np.pi / 2), ("half", np.pi)):
        for letter, axis in zip("xyz", np.eye(3), strict=True):
            for sign in (1, -1):
                offset = quaternion.exp(axis * sign * angle)
                opening = f"they differ by a {size} turn about the"
                yield f"{opening} world's {letter} axis", quaternion.multiply(offset, q)
                yield f"{opening} body's {letter} axis", quaternion.multiply(q, offset)


def _frame_mistakes(q: Array, frame_pairs: Iterable[tuple[Frame, Frame]]) -> Mistakes:
    """Yield a change of frame for each pair of A's frame and B's that are not the same."""
    for a_frame, b_frame in frame_pairs:
        if a_frame != b_frame:
            description = (
                f"it is a change of frame: B is in {b_frame.name} what A is in {a_frame.name}"
            )
            yield description, convention_maps.frame_change_map(b_frame, a_frame) @ q


def _handedness_mistakes(q: Array) -> Mistakes:
    """Yield the mirroring of each axis, which negates the quaternion's other two axes."""
    for letter, signs in (("x", (1, 1, -1, -1)), ("y", (1, -1, 1, -1)), ("z", (1, -1, -1, 1))):
        yield f"B has the other handedness: its {letter} axis is mirrored", q * signs


def _euler_mistakes(convention: Convention, angles: Array, frame: Frame) -> Mistakes:
    """Yield the mistakes of order, unit and sign in Euler angles, which are in radians."""
    to_quaternion = convention.to_quaternion
    yield "B's angles are listed in the reverse order", to_quaternion(angles[::-1])
    yield "B's angles are radians, but were read as degrees", to_quaternion(np.degrees(angles))
    yield "B's angles are degrees, but were read as radians", to_quaternion(np.radians(angles))

    names = YPR_NAMES if convention == frame.ypr else ("first angle", "second angle", "third angle")
    for index, name in enumerate(names):
        flipped = angles.copy()
        flipped[index] *= -1
        yield f"B's {name} has the other sign", to_quaternion(flipped)

    for other in CONVENTIONS:
        if other.axes == convention.axes and other != convention:
            description = f"B turns in a swapped order: its angles are {other}, not {convention}"
            yield description, other.to_quaternion(angles)
    for other in CONVENTIONS:
        if other.intrinsic and not other.is_proper and not convention.is_proper:
            description = f"B has the same angle about each axis, but its order is {other}"
            reordered = angles[[convention.axes.index(axis) for axis in other.axes]]
            yield description, other.to_quaternion(reordered)
        yield f"B's angles are in another order, {other}", other.to_quaternion(angles)
