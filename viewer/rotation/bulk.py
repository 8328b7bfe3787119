"""Fast paths for long arrays of rotations.

They work on one block of rows and one component at a time, so that the data stays in the CPU's
cache. Most results keep each component contiguous in memory, which speeds up the next step too.

The functions that take unchecked input accept only what is clearly a rotation. For anything else
they return None and leave it to `checks`, which is slower but can say what is wrong.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion

MIN_ROWS = 500
"""The number of rows from which these functions beat the general ones."""
_BLOCK_ROWS = 16_384
_CYCLIC_AXES = (0, 1, 2), (1, 2, 0), (2, 0, 1)
_MAX_MATRIX_ERROR = 1e-3
"""How far a matrix's entries may be from a rotation's, and still count as merely rounded."""
_POWER_ITERATIONS = 5
"""Each one multiplies the error by `_MAX_MATRIX_ERROR` or less, so five reach full precision."""


def normalise_quaternions(q: Array, order: Sequence[int], tolerance: float) -> Array | None:
    """Return the (n, 4) quaternions normalised, with their columns taken in this order.

    Return None if any length differs from 1 by `tolerance` or more, or is NaN.
    """
    result = np.empty((4, len(q)))
    for rows in _blocks(len(q)):
        block = result[:, rows]
        for component, column in zip(block, order, strict=True):
            np.copyto(component, q[rows, column])
        lengths = np.einsum("in,in->n", block, block)
        np.sqrt(lengths, out=lengths)
        if not 1 - tolerance < lengths.min() <= lengths.max() < 1 + tolerance:
            return None
        block /= lengths
    return result.T


def from_matrices(matrices: Array) -> Array | None:
    """Return the wxyz of the rotation nearest to each (n, 3, 3) matrix, or None if any is far off.

    The nearest quaternion is the top eigenvector of `quaternion.outer_product` (Bar-Itzhack).
    Power iteration finds it.
    """
    result = np.empty((4, len(matrices))).T
    for rows in _blocks(len(matrices), _BLOCK_ROWS // 4):
        with np.errstate(all="ignore"):
            outer = quaternion.outer_product(matrices[rows])
            largest = np.argmax(np.einsum("iin->ni", outer), axis=1)
            q = outer[largest, :, np.arange(len(largest))].T.copy()
            for _ in range(_POWER_ITERATIONS):
                q = np.einsum("ijn,jn->in", outer, q)
            q /= np.sqrt(np.einsum("in,in->n", q, q))
            error = np.abs(outer - 4 * q * q[:, None]).max()
            if not error < _MAX_MATRIX_ERROR:  # Written so that NaN fails too.
                return None
        result[rows] = quaternion.canonical(q.T)
    return result


def to_matrices(q: Array) -> Array:
    """Return the (n, 3, 3) matrices of (n, 4) unit quaternions, as `quaternion.to_matrix` does.

    Fresh memory is the largest cost, so the result's diagonal serves as scratch space until it is
    filled in last.
    """
    result = np.empty((9, len(q)))
    spare = np.empty(min(len(q), _BLOCK_ROWS))
    for rows in _blocks(len(q)):
        w, x, y, z = q[rows].T
        xx, xy, xz, yx, yy, yz, zx, zy, zz = result[:, rows]
        scratch = xx
        x2 = np.add(x, x, out=zz)
        y2 = np.add(y, y, out=spare[: len(w)])
        z2 = np.add(z, z, out=yy)

        # Each pair of opposite entries is 2·a·b ∓ 2·w·c, where a, b, c are x, y, z in cyclic order.
        for minus_entry, plus_entry, a, b2, c2 in (
            (xy, yx, x, y2, z2),
            (yz, zy, y, z2, x2),
            (zx, xz, z, x2, y2),
        ):
            np.multiply(a, b2, out=minus_entry)
            np.multiply(w, c2, out=scratch)
            np.add(minus_entry, scratch, out=plus_entry)
            minus_entry -= scratch

        x2 *= x  # zz now holds 2x².
        y2 *= y
        z2 *= z
        np.subtract(1.0, z2, out=xx)
        np.subtract(xx, x2, out=yy)  # 1 − 2z² − 2x²
        xx -= y2  # 1 − 2z² − 2y²
        zz += y2
        np.subtract(1.0, zz, out=zz)  # 1 − 2x² − 2y²
    return result.T.reshape(-1, 3, 3)


def rotate_vectors(q: Array, vectors: Array) -> Array:
    """Return (n, 3) vectors rotated by (n, 4) unit quaternions. One vector may serve for all.

    For q = (w, u), the result is v + w·t + u × t, where t = 2·u × v.
    """
    result = np.empty((len(q), 3))
    block_rows = min(len(q), _BLOCK_ROWS // 2)
    workspace = np.empty((7, block_rows))
    vectors = np.broadcast_to(vectors, (len(q), 3))
    for rows in _blocks(len(q), block_rows):
        w, *u = q[rows].T
        v = workspace[:3, : len(w)]
        t = workspace[3:6, : len(w)]
        scratch = workspace[6, : len(w)]
        np.copyto(v, vectors[rows].T)
        for i, j, k in _CYCLIC_AXES:
            np.multiply(u[j], v[k], out=t[i])
            np.multiply(u[k], v[j], out=scratch)
            np.subtract(t[i], scratch, out=t[i])
        t += t
        for i, j, k in _CYCLIC_AXES:
            total = v[i]
            total += np.multiply(w, t[i], out=scratch)
            total += np.multiply(u[j], t[k], out=scratch)
            np.multiply(u[k], t[j], out=scratch)
            np.subtract(total, scratch, out=result[rows, i])
    return result


def _blocks(count: int, size: int = _BLOCK_ROWS) -> Iterator[slice]:
    """Return slices that cover `count` rows, `size` at a time."""
    return (slice(first, first + size) for first in range(0, count, size))
