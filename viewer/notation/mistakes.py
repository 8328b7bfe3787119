"""The usual ways to get a rotation wrong, each with what mends it."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from viewer.arrays import Array
from viewer.notation.text import Parsed
from viewer.rotation import convention_maps, quaternion
from viewer.rotation.euler import CONVENTIONS, Convention
from viewer.rotation.frames import BY_USE, FRAMES, Frame


def slips(b: Parsed, frame: Frame) -> Iterator[tuple[str, Array]]:
    """What may be wrong with B, commonest first, and what it would be with that mended."""
    q = b.rotation.as_quat("wxyz")
    inverse = quaternion.conjugate(q)
    yield "B is the inverse of A: world-to-body for body-to-world, or a transposed matrix", inverse
    if not b.euler:
        for order, other in (("wxyz", "xyzw"), ("xyzw", "wxyz")):
            slip = f"B's order is swapped: its numbers are {order}, but were read as {other}"
            yield slip, convention_maps.REORDERED[order] @ q
    for (name, size), axis, sign in product((("quarter", 1), ("half", 2)), range(3), (1, -1)):
        turn = quaternion.exp(np.eye(3)[axis] * sign * size * np.pi / 2)
        words = f"they differ by a {name} turn about the"
        yield f"{words} world's {'xyz'[axis]} axis", quaternion.multiply(turn, q)
        yield f"{words} body's {'xyz'[axis]} axis", quaternion.multiply(q, turn)
    changes = [(frame, FRAMES[name]) for name in BY_USE]
    changes += [(FRAMES[one], FRAMES[two]) for one, two in product(BY_USE, repeat=2)]
    framed = {
        f"it is a change of frame: B is in {of_b.name} what A is in {of_a.name}": (
            convention_maps.between(of_b, of_a)
        )
        for of_a, of_b in changes
        if of_a != of_b
    }
    own = len(BY_USE) - (frame.name in BY_USE)
    yield from ((slip, change @ q) for slip, change in list(framed.items())[:own])
    if b.euler:
        yield from _euler_slips(*b.euler, frame)
    for axis in range(3):
        mirrored = q * np.append(1, 2 * np.eye(3)[axis] - 1)
        yield f"B has the other handedness: its {'xyz'[axis]} axis is mirrored", mirrored
    yield from ((slip, change @ q) for slip, change in list(framed.items())[own:])
    yield from ((f"{slip}, and inverted", change @ inverse) for slip, change in framed.items())


def _euler_slips(
    convention: Convention, angles: Array, frame: Frame
) -> Iterator[tuple[str, Array]]:
    read = convention.to_quaternion
    names = (
        ("yaw", "pitch", "roll")
        if convention == frame.ypr
        else ("first angle", "second angle", "third angle")
    )
    yield "B's angles are listed in the reverse order", read(angles[::-1])
    yield "B's angles are radians, but were read as degrees", read(np.degrees(angles))
    yield "B's angles are degrees, but were read as radians", read(np.radians(angles))
    for index, name in enumerate(names):
        yield f"B's {name} has the other sign", read(angles * (1 - 2 * np.eye(3)[index]))
    for other in CONVENTIONS:
        if other.axes == convention.axes and other != convention:
            slip = f"B turns in a swapped order: its angles are {other}, not {convention}"
            yield slip, other.to_quaternion(angles)
    for other in CONVENTIONS:
        if other.intrinsic and not other.proper and not convention.proper:
            slip = f"B has the same angle about each axis, but its order is {other}"
            same = angles[[convention.axes.index(axis) for axis in other.axes]]
            yield slip, other.to_quaternion(same)
        yield f"B's angles are in another order, {other}", other.to_quaternion(angles)
