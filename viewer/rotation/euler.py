"""The 24 Euler conventions. Angles are radians, listed in the order of their letters."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import quaternion
from viewer.rotation.scalars import components, math_namespace

ORDERS = tuple(a + b + c for a, b, c in product("xyz", repeat=3) if a != b and b != c)
"""The twelve orders of axes, such as "zyx" and "zxz"."""
YPR_NAMES = ("yaw", "pitch", "roll")
LOCKED = float(np.sin(np.radians(0.01)))
"""A `Convention.freedom` below this is reported as gimbal lock."""
NEAR_LOCK = float(np.sin(np.radians(15)))
"""A `Convention.freedom` below this earns a warning that gimbal lock is near."""

_SINGULAR = 1e-10
"""Radians. This near to gimbal lock, the first and last angles cannot be told apart."""
_HALF_TURN_SLACK = 1e-12
"""Radians. An angle that passes +π by no more than this is +π with a rounding error."""
# For each axis: its index in a wxyz quaternion, and then those of the other two in cyclic order.
_COMPONENT_INDICES = {"x": (1, 2, 3), "y": (2, 3, 1), "z": (3, 1, 2)}


@dataclass(frozen=True)
class Convention:
    """An Euler convention: three rotations in order, about the body's axes or the world's.

    The last two fields are needed only by some frames' yaw, pitch and roll.
    """

    axes: str
    """One of `ORDERS`."""
    intrinsic: bool
    """True for the body's own axes, which move with it; False for the world's (extrinsic)."""
    signs: tuple[int, int, int] = (1, 1, 1)
    """−1 for an angle that is counted the other way round its axis."""
    zero_offset: tuple[float, ...] | None = None
    """The wxyz quaternion at angles of zero, where a level body's axes are not the world's."""

    def __post_init__(self) -> None:
        if self.axes not in ORDERS:
            raise UsageError(
                f"'{self.axes}' is not an Euler order. Choose from {', '.join(ORDERS)}."
            )

    def __str__(self) -> str:
        if not self.is_standard:
            return "yaw, pitch, roll"
        return f"{'intrinsic' if self.intrinsic else 'extrinsic'} {self.axes}"

    @property
    def is_standard(self) -> bool:
        """Whether it is one of the standard 24, which a library would know by its letters."""
        return self.zero_offset is None and self.signs == (1, 1, 1)

    @property
    def is_proper(self) -> bool:
        """Whether these are proper Euler angles, whose first axis comes again last, as in zxz."""
        return self.axes[0] == self.axes[2]

    @property
    def outer_to_inner(self) -> tuple[int, int, int]:
        """The index of the angle that drives each ring of the equivalent gimbal, outer first."""
        return (0, 1, 2) if self.intrinsic else (2, 1, 0)

    def freedom(self, angles: Array) -> Array:
        """Return how far these angles are from gimbal lock: 1 at best, and 0 in the lock.

        It is the sine of the angle between the first and last axes of rotation.
        """
        middle = angles[..., 1]
        return np.abs(np.sin(middle) if self.is_proper else np.cos(middle))

    def to_quaternion(self, angles: Array) -> Array:
        """Return the wxyz quaternions, of shape (..., 4), for angles of shape (..., 3)."""
        xp = math_namespace(angles)
        half_angles = components(angles / 2)
        q = [1.0, 0.0, 0.0, 0.0]
        for index in self.outer_to_inner:
            # Multiply on the right by a rotation about one axis, leaving out the terms that are 0.
            cos = xp.cos(half_angles[index])
            sin = self.signs[index] * xp.sin(half_angles[index])
            i, j, k = _COMPONENT_INDICES[self.axes[index]]
            q[0], q[i] = q[0] * cos - q[i] * sin, q[0] * sin + q[i] * cos
            q[j], q[k] = q[j] * cos + q[k] * sin, q[k] * cos - q[j] * sin
        result = xp.stack(q, axis=-1) + 0.0  # Adding 0.0 removes negative zeros.
        return (
            quaternion.multiply(result, np.array(self.zero_offset)) if self.zero_offset else result
        )

    def from_quaternion(self, q: Array) -> Array:
        """Return the angles, of shape (..., 3), for wxyz quaternions of shape (..., 4).

        This is the half-angle method of Bernardes and Viollet (2022), in their notation. It stays
        precise near gimbal lock. In the lock itself, the last angle is 0.
        """
        if self.zero_offset:
            q = quaternion.multiply(q, quaternion.conjugate(np.array(self.zero_offset)))
        i, j, k = ("xyz".index(self.axes[index]) for index in reversed(self.outer_to_inner))
        if self.is_proper:
            k = 3 - i - j  # The axis that the order does not use.
        parity = 1 if (j - i) % 3 == 1 else -1
        xp = math_namespace(q)
        wxyz = components(q)
        a, b, c, d = wxyz[0], wxyz[1 + i], wxyz[1 + j], parity * wxyz[1 + k]
        if not self.is_proper:  # Rotating 90° about the middle axis makes the order a proper one.
            a, b, c, d = a - c, b + d, c + a, d - b
        middle = 2 * xp.arctan2(xp.hypot(c, d), xp.hypot(a, b))
        half_sum, half_difference = xp.arctan2(b, a), xp.arctan2(d, c)

        # In the lock one of the two is noise. Choose it so that the last listed angle is 0.
        lock_sign = 1 if self.intrinsic else -1
        half_difference = xp.where(middle < _SINGULAR, lock_sign * half_sum, half_difference)
        half_sum = xp.where(middle > np.pi - _SINGULAR, lock_sign * half_difference, half_sum)

        inner, outer = half_sum - half_difference, half_sum + half_difference
        if not self.is_proper:
            middle = middle - np.pi / 2
            outer = parity * outer
        first, last = (outer, inner) if self.intrinsic else (inner, outer)
        first_sign, middle_sign, last_sign = self.signs
        angles = [
            wrap_angle(first_sign * first),
            middle_sign * middle + 0.0,
            wrap_angle(last_sign * last),
        ]
        return xp.stack(angles, axis=-1)


CONVENTIONS = tuple(Convention(axes, intrinsic) for intrinsic in (True, False) for axes in ORDERS)


def wrap_angle(radians: Any) -> Any:
    """Wrap a float or an array of angles into (−π, π]. 180° is +π, however it was rounded."""
    revolutions = (radians - np.pi - _HALF_TURN_SLACK) / (2 * np.pi)
    if type(radians) is float:
        # Unlike math.ceil, floor division lets NaN and infinity through.
        return min(radians + 2 * np.pi * (-revolutions // 1), np.pi) + 0.0
    return np.minimum(radians - 2 * np.pi * np.ceil(revolutions), np.pi) + 0.0
