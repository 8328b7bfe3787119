"""Every way in which people write a rotation as bare numbers, and how common each one is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from viewer.arrays import Array, unit
from viewer.errors import UsageError
from viewer.rotation import checks, quaternion
from viewer.rotation.euler import CONVENTIONS, Convention
from viewer.rotation.frames import Frame

_UNITS = {"degrees": np.pi / 180, "radians": 1.0}
_MOST_RADIANS = 4 * np.pi


@dataclass(frozen=True)
class Interpretation:
    words: str
    rarity: float
    """0 for the usual way. It decides between readings that fit about equally well."""
    to_wxyz: Callable[[Array], Array]
    euler: tuple[Convention, str] | None = None
    """For Euler angles: the convention, and the axes in the order that their angles are listed."""

    def in_frame(self, frame: Frame) -> tuple[str, float]:
        """The words and the rarity. A frame's own Euler order is common, and has names."""
        if self.euler and frame.ypr.is_plain:
            convention, listed = self.euler
            if "".join(convention.axes[i] for i in convention.outer_to_inner) == frame.ypr.axes:
                names = [("yaw", "pitch", "roll")[frame.ypr.axes.index(axis)] for axis in listed]
                return self.words.replace("Euler angles", ", ".join(names)), self.rarity / 10
        return self.words, self.rarity


def readings_of(numbers: Array) -> tuple[Array, list[Interpretation], list[str]]:
    """The numbers that carry the rotation, their plausible readings, and any notices."""
    if numbers.shape not in [(3,), (4,), (9,), (12,), (16,)]:
        raise UsageError(f"a rotation has 3, 4, 9, 12 or 16 numbers, not {numbers.size}")
    checks.finite(numbers, "a rotation", len(numbers))
    if np.abs(numbers).max() > 1e15:
        raise UsageError("a number beyond 1e15 is no part of a rotation")
    if len(numbers) == 3:
        return numbers, list(_of_three(numbers)), []
    if len(numbers) == 4:
        return numbers, list(_of_four(numbers)), []
    return _of_matrix(numbers)


def own_angles(numbers: Array, frame: Frame) -> Iterator[Interpretation]:
    """A frame's yaw, pitch and roll, where they are none of the 24 conventions."""

    def read(listed: str, scale: float, angles: Array) -> Array:
        order = [listed.split(", ").index(name) for name in ("yaw", "pitch", "roll")]
        return frame.ypr.to_quaternion(angles[order] * scale)

    if len(numbers) == 3 and not frame.ypr.is_plain:
        for name, scale in _units(numbers):
            for listed in ("yaw, pitch, roll", "roll, pitch, yaw", "pitch, yaw, roll"):
                yield Interpretation(f"{listed} in {name}", 0.12, partial(read, listed, scale))


def _units(angles: Array) -> list[tuple[str, float]]:
    """Nobody writes 90 radians; trying it would only add chance matches."""
    return [each for each in _UNITS.items() if each[1] < 1 or np.abs(angles).max() <= _MOST_RADIANS]


def _of_three(numbers: Array) -> Iterator[Interpretation]:
    def euler(convention: Convention, listed: str, scale: float, angles: Array) -> Array:
        if listed != convention.axes:
            angles = angles[[listed.index(axis) for axis in convention.axes]]
        return convention.to_quaternion(angles * scale)

    def rotvec(scale: float, vector: Array) -> Array:
        return quaternion.exp(vector * scale)

    for name, scale in _units(numbers):
        for convention in CONVENTIONS:
            axes = convention.axes
            rarity = 2.0 if convention.proper else 1.2 if axes[1] == "y" else 1.6
            words = f"Euler angles in {name} ({convention})"
            yield Interpretation(
                words, rarity, partial(euler, convention, axes, scale), (convention, axes)
            )
            # Unity, three.js and Blender list x, y, z, whatever order they turn in.
            if convention.intrinsic and not convention.proper and axes[1] != "y":
                words = f"Euler angles in {name} ({convention}, listed x, y, z)"
                read = partial(euler, convention, "xyz", scale)
                yield Interpretation(words, 1.8, read, (convention, "xyz"))
        yield Interpretation(
            f"rotation vector in {name}", 0.5 if scale == 1 else 1.5, partial(rotvec, scale)
        )


def _of_four(numbers: Array) -> Iterator[Interpretation]:
    def reorder(order: str, q: Array) -> Array:
        return checks.unit_quaternion(q[[order.index(part) for part in "wxyz"]])[0]

    def axis_angle(angle_at: int, scale: float, four: Array) -> Array:
        return quaternion.exp(unit(np.delete(four, angle_at)) * four[angle_at] * scale)

    is_unit = _off_unit(numbers) <= checks.FAR_OFF
    for order in ("wxyz", "xyzw"):
        words = f"{'' if is_unit else 'unnormalised '}quaternion {order}"
        yield Interpretation(words, 0 if is_unit else 3, partial(reorder, order))
    for angle_at, words in ((3, "axis, then angle"), (0, "angle, then axis")):
        axis = np.delete(numbers, angle_at)
        # Four numbers of length 1 are hardly ever that by chance.
        if axis.any() and (not is_unit or _off_unit(axis) < _off_unit(numbers)):
            for name, scale in _units(numbers[angle_at]):
                rarity = 2.0 if is_unit or _off_unit(axis) > checks.FAR_OFF else 0.5
                yield Interpretation(
                    f"{words}, in {name}", rarity, partial(axis_angle, angle_at, scale)
                )


def _off_unit(vector: Array) -> float:
    return float(abs(np.linalg.norm(vector) - 1))


def _of_matrix(numbers: Array) -> tuple[Array, list[Interpretation], list[str]]:
    size = {9: "3×3", 12: "3×4", 16: "4×4"}[len(numbers)]
    grid = matrix_layout(numbers)
    q, notices = checks.quaternion_of_matrix(grid[:3, :3])
    # A translation comes last when a transform is listed by columns.
    by_columns = grid.shape == (4, 3) or bool(grid[3:, :3].any())
    by_rows = grid.shape == (3, 4) or bool(grid[:3, 3:].any())
    readings = []
    if by_rows or not by_columns:
        readings.append(Interpretation(f"{size} matrix by rows", 0, np.copy))
    if by_columns or not by_rows:
        readings.append(
            Interpretation(f"{size} matrix by columns (transposed)", 0.3, quaternion.conjugate)
        )
    return q, readings, notices


def matrix_layout(numbers: Array) -> Array:
    """9, 12 or 16 numbers in rows. Twelve are 3×4 or 4×3, whichever holds more of a rotation."""
    grid = numbers.reshape(-1, 3 if len(numbers) == 9 else 4)
    if len(numbers) == 12:
        return min(grid, numbers.reshape(4, 3), key=lambda each: skew(each[:3, :3]))
    return grid


def skew(matrix: Array) -> float:
    """How far a matrix is from a scaled rotation: 0 to 1."""
    matrix = matrix / (np.abs(matrix).max() or 1)
    stretch = np.linalg.svd(matrix, compute_uv=False)
    return float(1 - stretch[2] / stretch[0]) if stretch[0] and np.linalg.det(matrix) > 0 else 1.0
