"""Changes of convention, as orthogonal 4×4 matrices that act on a wxyz quaternion.

A change of world axes, of mounting, of handedness or of component order is such a map, and so is
inversion. Any mixture of them is either q → world · q · mounting, or q → world · q⁻¹ · mounting.
"""

from functools import cache
from itertools import product

import numpy as np

from viewer.arrays import Array, unit
from viewer.rotation import quaternion
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import from_unit_wxyz

IDENTITY_MAP = np.eye(4)
"""The map that changes nothing."""
INVERSE_MAP = np.diag([1.0, -1.0, -1.0, -1.0])
"""The map q → q⁻¹."""
ORDER_CORRECTIONS = {
    "xyzw": np.roll(IDENTITY_MAP, 1, axis=0),
    "wxyz": np.roll(IDENTITY_MAP, -1, axis=0),
}
"""For each order, the map that corrects a quaternion stored in it but read in the other."""

_SVD_NOISE = 1e-12
_UNITS = np.eye(4)
"""The quaternions 1, i, j and k."""
# [i, j] is the map q → eᵢ · q · eⱼ, where e are the units. These 16 span every 4×4 matrix.
_BASIS_MAPS = np.array(
    [
        [quaternion.multiply(quaternion.multiply(left, _UNITS), right).T for right in _UNITS]
        for left in _UNITS
    ]
)


def compose_map(world: Array, mounting: Array, inverted: bool = False) -> Array:
    """Return the map q → world · q · mounting, with q⁻¹ for q if `inverted`. Both are wxyz."""
    matrix = np.einsum("i,j,ijkl", world, mounting, _BASIS_MAPS)
    return matrix @ INVERSE_MAP if inverted else matrix


def decompose_map(matrix: Array) -> tuple[Array, Array, bool]:
    """Decompose a map into its world and mounting quaternions, and whether it inverts.

    Composing them again gives the same map, or its negative.
    """
    inverted = bool(np.linalg.det(matrix) < 0)
    if inverted:
        matrix = matrix @ INVERSE_MAP
    left, _, right = np.linalg.svd(agreement_matrix(matrix))
    world = quaternion.canonical_without_noise(left[:, 0], _SVD_NOISE)
    mounting = quaternion.canonical_without_noise(right[0], _SVD_NOISE)
    return world, mounting, inverted


def agreement_matrix(moments: Array) -> Array:
    """Return the 4×4 matrix T that scores any world and mounting against pairs of quaternions.

    `moments` is the mean of a·bᵀ over the pairs (a, b). Then worldᵀ · T · mounting is the mean dot
    product of a with world · b · mounting, so T's top singular vectors are the best fit.
    """
    return np.einsum("ijkl,kl", _BASIS_MAPS, moments)


@cache
def frame_change_map(source: Frame, target: Frame) -> Array:
    """Return the map that converts an attitude from the frame `source` to the frame `target`."""
    return target.from_opengl(source.to_opengl(from_unit_wxyz(_UNITS))).as_quat("wxyz").T


@cache
def axis_aligned_rotations() -> Array:
    """Return the 24 rotations that take axes onto axes, as (24, 4) wxyz, smallest angle first."""
    # Their quaternions have one, two or four non-zero components, all of one size. Comparing with
    # zero keeps one of each pair q and −q.
    patterns = [
        signs
        for signs in product((1, 0, -1), repeat=4)
        if signs > (0, 0, 0, 0) and signs.count(0) != 1
    ]
    quaternions = unit(patterns)
    return quaternions[np.argsort(-quaternions[:, 0], kind="stable")]
