"""Checks numbers on their way into a Rotation: refuses nonsense by name, mends rounding."""

import math

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array, unit
from viewer.errors import UsageError
from viewer.rotation import bulk, quaternion, type_checks

FAR_OFF = 0.02
"""Input further than this from a true rotation is more than rounding, and earns a notice."""
_EXACT = 1e-9  # So near a rotation, one step towards the nearest leaves only this error squared.


def shaped(values: ArrayLike | None, what: str, *shape: int) -> Array:
    """`values` as floats, perhaps not copied: one item of this shape, or a list of such items."""
    try:
        array = type_checks.floats(values, what)
    except (ValueError, OverflowError) as error:
        raise UsageError(f"{_wanted(what, shape)}: {error}") from None
    if shape != array.shape and shape != array.shape[1:]:
        raise UsageError(f"{_wanted(what, shape)}; got shape {array.shape}")
    return array


def _wanted(what: str, shape: tuple[int, ...]) -> str:
    item = "×".join(map(str, shape)) + " numbers" if shape else "one number"
    return f"{what} must be {item}, or a list of such"


def _surely_below(array: Array, limit: float) -> bool:
    """A quick test for a few numbers, which may say no where the answer is yes."""
    return array.size <= 9 and math.hypot(*array.ravel().tolist()) < limit


def finite(values: ArrayLike | None, what: str, *shape: int) -> Array:
    """A copy, as `shaped` gives it, with no NaN or infinity."""
    array = shaped(values, what, *shape).copy()
    if not (_surely_below(array, math.inf) or np.isfinite(array).all()):
        word, test = ("NaN", np.isnan) if np.isnan(array).any() else ("infinity", np.isinf)
        refuse(test(array).any(axis=tuple(range(-len(shape), 0))), f"{what} cannot hold {word}")
    return array


def refuse(bad: ArrayLike, complaint: str) -> None:
    """If any is bad. Of a list, the first such row is named, counted from 0 as it is indexed."""
    if np.any(bad):
        rows = np.flatnonzero(bad)
        more = f", and {len(rows) - 1:,} more" * (len(rows) > 1)
        raise UsageError(complaint + f" (row {rows[0]}{more})" * bool(np.ndim(bad)))


def direction(values: ArrayLike, what: str) -> Array:
    vector = finite(values, what, 3)
    if vector.ndim == 1 and 1e-300 < (length := math.hypot(*vector.tolist())) < math.inf:
        return vector / length
    largest = np.abs(vector).max(axis=-1, keepdims=True)
    refuse(largest[..., 0] == 0, f"{what} is the zero vector, which points nowhere")
    return unit(vector / largest)


def paired(a: Array, b: Array) -> tuple[Array, Array]:
    """Two lists of rows, if they can be taken row by row. A single row goes with any number."""
    if a.ndim == b.ndim == 2 and len(a) != len(b) and 1 not in (len(a), len(b)):
        raise UsageError(f"cannot pair {len(a)} with {len(b)}: give as many of each, or just one")
    return a, b


def radians(angles: Array, degrees: bool) -> Array:
    if not _surely_below(angles, 1e15) and np.any(np.abs(angles) > 1e15):
        raise UsageError("an angle beyond 1e15 has lost all its precision")
    return np.radians(angles) if type_checks.flag(degrees, "degrees", optional=True) else angles


def euler_angles(axes: str, angles: ArrayLike) -> tuple[str, Array]:
    """One or two axes are made up to three, with angles of 0. For one, a list may be flat."""
    if len(axes) not in (1, 2):
        return axes, finite(angles, "Euler angles", 3)
    if not set(axes) <= set("xyz") or len(set(axes)) < len(axes):
        raise UsageError(f"{axes!r} is not an Euler order: give x, y or z, and none twice in a row")
    flat = len(axes) == 1 and np.shape(angles)[-1:] != (1,)
    what = f"the angles about {axes}"
    given = finite(angles, what)[..., None] if flat else finite(angles, what, len(axes))
    others = "".join(axis for axis in "xyz" if axis not in axes)
    return axes + others, np.concatenate([given, np.zeros((*given.shape[:-1], len(others)))], -1)


def unit_quaternion(values: ArrayLike | None, w_last: bool = False) -> tuple[Array, list[str]]:
    """The normalised wxyz, and a notice if it was far from unit."""
    q, order = shaped(values, "a quaternion", 4), [3, 0, 1, 2] if w_last else [0, 1, 2, 3]
    if q.ndim == 1 and abs((length := math.hypot(*(given := q.tolist()))) - 1) < FAR_OFF:
        return np.array([given[place] / length for place in order]), []
    if len(q) >= bulk.MANY and (plain := bulk.unit_rows(q, order, FAR_OFF)) is not None:
        return plain, []
    q = finite(q, "a quaternion", 4)
    largest = np.abs(q).max(axis=-1, keepdims=True)
    refuse(largest[..., 0] == 0, "the zero quaternion is not a rotation")
    q = q / largest  # Squaring 1e200 would overflow.
    with np.errstate(over="ignore"):
        lengths = (np.linalg.norm(q, axis=-1, keepdims=True) * largest).ravel()
    far = lengths[np.abs(lengths - 1) > FAR_OFF][:1]
    notices = [f"the quaternion has length {each:.4g}, not 1; it was normalised" for each in far]
    return quaternion.normalise(q).take(order, axis=-1), notices


def quaternion_of_matrix(values: ArrayLike) -> tuple[Array, list[str]]:
    """The wxyz of the nearest rotation, and a notice if the matrix was far from one."""
    given = shaped(values, "a rotation matrix", 3, 3)
    if given.ndim == 2 and _surely_below(given, 2):
        outer = quaternion.outer_product(given)
        q = quaternion.normalise(outer.dot(outer[outer.diagonal().argmax()]))
        if np.abs(outer - 4 * q * q[:, None]).max() < _EXACT:
            return quaternion.canonical(q), []
    if len(given) >= bulk.MANY and (plain := bulk.from_matrices(given)) is not None:
        return plain, []
    given = finite(given, "a rotation matrix", 3, 3)
    largest = np.abs(given).max(axis=(-2, -1), keepdims=True)
    left, stretch, right = np.linalg.svd(given / np.where(largest > 0, largest, 1))
    flat = stretch[..., 2] <= 1e-9 * stretch[..., 0]
    refuse(flat, "the matrix is singular, so it is not a rotation")
    nearest = left @ right
    mirrored = np.linalg.det(nearest) < 0
    refuse(mirrored, "the matrix is a mirror (its determinant is negative), not a rotation")
    with np.errstate(over="ignore"):
        off = np.abs(stretch * largest[..., 0] - 1).max(initial=0)
    notice = f"the matrix stretches by {100 * float(off):.3g}%, so it was normalised to a rotation"
    return quaternion.canonical(quaternion.from_matrix(nearest)), [notice] if off > FAR_OFF else []
