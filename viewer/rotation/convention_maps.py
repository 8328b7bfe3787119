"""Changes of convention, as orthogonal 4×4 maps of a quaternion's numbers, wxyz.

A change of world axes, of mounting, of handedness or of component order is one, and so is the
inverse. Any mixture of them is either world · q · mounting, or world · q⁻¹ · mounting.
"""

from functools import cache
from itertools import product

import numpy as np

from viewer.arrays import Array, unit
from viewer.rotation import quaternion
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import from_unit_wxyz

SAME = np.eye(4)
INVERSE = np.diag([1.0, -1.0, -1.0, -1.0])
REORDERED = {"xyzw": np.roll(SAME, 1, axis=0), "wxyz": np.roll(SAME, -1, axis=0)}
"""What mends a quaternion that is in this order, but was read in the other."""

# [i, j] is the map q → eᵢ · q · eⱼ, for the units 1, i, j and k. These 16 span every 4×4 matrix.
_SANDWICHES = np.array(
    [[quaternion.multiply(quaternion.multiply(i, SAME), j).T for j in SAME] for i in SAME]
)


def joined(world: Array, mounting: Array, inverted: bool = False) -> Array:
    turned = np.einsum("i,j,ijkl", world, mounting, _SANDWICHES)
    return turned @ INVERSE if inverted else turned


def split(matrix: Array) -> tuple[Array, Array, bool]:
    """The inverse of `joined`, but for the sign."""
    inverted = bool(np.linalg.det(matrix) < 0)
    worlds, _, mountings = np.linalg.svd(agreement(matrix @ INVERSE if inverted else matrix))
    return _tidy(worlds[:, 0]), _tidy(mountings[0]), inverted


def agreement(moments: Array) -> Array:
    """From mean a bᵀ, a table T: worldᵀ T mounting is the mean of aᵀ (world b mounting)."""
    return np.einsum("ijkl,kl", _SANDWICHES, moments)


@cache
def between(source: Frame, target: Frame) -> Array:
    """Writes the same attitude in another frame."""
    return target.from_opengl(source.to_opengl(from_unit_wxyz(SAME))).as_quat("wxyz").T


@cache
def axis_swaps() -> Array:
    """The 24 turns that take axes onto axes, smallest first."""
    corners = [each for each in product((1, 0, -1), repeat=4) if each > (0, 0, 0, 0)]
    turns = unit([each for each in corners if each.count(0) != 1])
    return turns[np.argsort(-turns[:, 0], kind="stable")]


def _tidy(q: Array) -> Array:
    return quaternion.canonical(np.where(np.abs(q) < 1e-12, 0.0, q))
