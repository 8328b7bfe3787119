"""The spline of least angular acceleration, after Ramamoorthi and Barr (SIGGRAPH 1997).

On the segment between two keys the curve is key · exp(r(s)), where r is the cubic that starts and
ends with the angular velocities chosen at those keys. Any choice passes through the keys with
continuous angular velocity. Gauss–Newton steps find the one with the least integral of
|acceleration|².
"""

from functools import cache

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion
from viewer.rotation.rotation import Rotation
from viewer.rotation.scalars import cross

_BLOCK_KEYS = 64
"""How many keys' velocities are solved together."""
_MARGIN_KEYS = 24
"""Extra keys on each side of a block. A key's influence at least halves with each key passed."""
_MAX_ITERATIONS = 20
_CONVERGED = 1e-6
"""The iteration stops when a step lowers the cost by less than this fraction."""
_STEP_LENGTHS = (1, 0.5, 0.2, 0.05)
"""The fractions of a Gauss–Newton step that are tried, until one lowers the cost."""
_FINITE_DIFFERENCE = 1e-6
"""The change of velocity, in radians per segment, by which the Jacobian is estimated."""
_JUMP_DURATION = 1e-9
"""A segment that lasts no more than this fraction of the longest one is a jump."""
_NO_DURATION = 1e-200
"""Seconds. If even the longest segment is shorter, dividing by it could overflow."""
_MIN_ANGLE = 1e-3
_MIN_ANGLE_SQUARED = 1e-4
"""Radians, and radians squared. Below these, ratios that tend to 0/0 are as good as constant."""
_QUADRATURE_NODES = 12


@cache
def _quadrature() -> tuple[Array, Array]:
    """Return the Gauss–Legendre nodes on 0..1 and their weights, each as a column.

    They are computed on first use, because importing `np.polynomial` is slow.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    return (nodes[:, None] + 1) / 2, weights[:, None] / 2


class KeyVelocities:
    """The spline's angular velocity at each key, solved a block of keys at a time on demand."""

    def __init__(self, times: Array, keys: Rotation) -> None:
        self._times = times
        self._keys = keys
        self._velocities = np.empty((len(times), 3))
        self._solved_blocks: set[int] = set()

    def __getitem__(self, index: Array) -> Array:
        """Return the velocities at these keys: shape (..., 3), radians a second in body axes."""
        blocks = set(np.ravel(index // _BLOCK_KEYS).tolist())
        for block in blocks - self._solved_blocks:
            self._solve_block(block)
        return self._velocities[index]

    def _solve_block(self, block: int) -> None:
        first = block * _BLOCK_KEYS
        margin_before = min(first, _MARGIN_KEYS)
        window = slice(first - margin_before, first + _BLOCK_KEYS + _MARGIN_KEYS)
        solution = _optimal_velocities(self._times[window], self._keys[window].as_quat("wxyz"))
        self._velocities[first : first + _BLOCK_KEYS] = solution[margin_before:][:_BLOCK_KEYS]
        self._solved_blocks.add(block)


def evaluate_segment(rotvec: Array, start_velocity: Array, end_velocity: Array, s: Array) -> Array:
    """Return r(s), the rotation vector from a segment's first key, for s in 0..1.

    `rotvec` is the whole segment's rotation. The velocities are in radians per segment.
    """
    linear, quadratic, cubic = _coefficients(rotvec, start_velocity, end_velocity)
    return s * (linear + s * (quadratic + s * cubic))


def _coefficients(
    rotvec: Array, start_velocity: Array, end_velocity: Array
) -> tuple[Array, Array, Array]:
    """Return the coefficients of s, s² and s³ in r(s)."""
    # Away from r = 0, r′ is not the angular velocity: undo the exponential map's Jacobian.
    angle = np.maximum(np.sqrt(_dot(rotvec, rotvec)), _MIN_ANGLE)
    across = cross(rotvec, end_velocity)
    second_order = (1 - angle / 2 / np.tan(angle / 2)) / angle**2
    end_slope = end_velocity + across / 2 + second_order * cross(rotvec, across)
    quadratic = 3 * rotvec - 2 * start_velocity - end_slope
    cubic = start_velocity + end_slope - 2 * rotvec
    return start_velocity, quadratic, cubic


def _acceleration(rotvecs: Array, velocity_pairs: Array) -> Array:
    """Return the angular acceleration at the quadrature nodes: shape (..., segments, nodes, 3).

    `velocity_pairs`, of shape (..., segments, 6), holds each segment's start and end velocities.
    """
    s, _ = _quadrature()
    pairs = velocity_pairs[..., None, :]
    linear, quadratic, cubic = _coefficients(rotvecs[:, None], pairs[..., :3], pairs[..., 3:])
    r = s * (linear + s * (quadratic + s * cubic))
    dr = linear + s * (2 * quadratic + 3 * s * cubic)
    ddr = 2 * quadratic + 6 * s * cubic

    # The angular velocity is r′ − a·(r × r′) + b·r × (r × r′). The result is its derivative.
    angle_squared = np.maximum(_dot(r, r), _MIN_ANGLE_SQUARED)
    angle = np.sqrt(angle_squared)
    sinc = np.sin(angle) / angle
    a = (1 - np.cos(angle)) / angle_squared
    b = (1 - sinc) / angle_squared
    relative_angle_rate = _dot(r, dr) / angle_squared
    da = (sinc - 2 * a) * relative_angle_rate
    db = (a - 3 * b) * relative_angle_rate
    r_dr, r_ddr = cross(r, dr), cross(r, ddr)
    return ddr - a * r_ddr - da * r_dr + cross(r, b * r_ddr + db * r_dr) + b * cross(dr, r_dr)


def _optimal_velocities(times: Array, keys: Array) -> Array:
    """Return the key velocities that give the least acceleration: (n, 3), in radians a second."""
    durations = np.diff(times)[:, None]
    longest = durations.max(initial=0)
    if longest < _NO_DURATION:
        return np.zeros((len(times), 3))
    durations = durations / longest  # From here on, the longest segment is the unit of time.
    rotvecs = quaternion.rotvec_between(keys[:-1], keys[1:])
    weights = _residual_weights(durations)

    def residuals_at(velocities: Array, offsets: Array) -> Array:
        """Return, for each offset and segment, numbers whose squares sum to the segment's cost.

        Each row of `offsets` is added to every segment's pair of velocities.
        """
        pairs = np.hstack([velocities[:-1], velocities[1:]]) * durations + offsets[:, None]
        return (weights * _acceleration(rotvecs, pairs)).reshape(len(offsets), len(durations), -1)

    no_offset = np.zeros((1, 6))
    perturbations = _FINITE_DIFFERENCE * np.eye(6)
    velocities = _natural_spline_velocities(rotvecs, durations)
    residuals = residuals_at(velocities, no_offset)[0]
    for _ in range(_MAX_ITERATIONS):
        changes = residuals_at(velocities, perturbations) - residuals
        jacobians = (changes * durations / _FINITE_DIFFERENCE).swapaxes(0, 1)
        hessians = jacobians @ jacobians.swapaxes(1, 2)
        gradients = jacobians @ residuals[..., None]
        step = _solve_block_tridiagonal(hessians, -gradients).reshape(-1, 3)

        cost = np.sum(residuals**2)
        for length in _STEP_LENGTHS:
            trial_velocities = velocities + length * step
            trial_residuals = residuals_at(trial_velocities, no_offset)[0]
            if np.sum(trial_residuals**2) < cost:
                velocities, residuals = trial_velocities, trial_residuals
                break
        if np.sum(residuals**2) >= cost * (1 - _CONVERGED):
            break
    return velocities / longest


def _residual_weights(durations: Array) -> Array:
    """Return the weights, (segments, nodes, 1), that make squared accelerations sum to the cost.

    A jump costs nothing.
    """
    _, node_weights = _quadrature()
    scale = np.where(durations > _JUMP_DURATION, np.maximum(durations, _JUMP_DURATION) ** -1.5, 0.0)
    return scale[..., None] * np.sqrt(node_weights)


def _natural_spline_velocities(rotvecs: Array, durations: Array) -> Array:
    """Return the natural cubic spline's key velocities, which are optimal for small rotations."""
    rates = np.where(durations > _JUMP_DURATION, 1 / np.maximum(durations, _JUMP_DURATION), 0.0)
    rates = rates[..., None]
    right_sides = np.repeat(3 * rates**2 * rotvecs[:, None], 2, axis=1)
    return _solve_block_tridiagonal(rates * np.array([[2.0, 1.0], [1.0, 2.0]]), right_sides)


def _solve_block_tridiagonal(blocks: Array, right_sides: Array) -> Array:
    """Solve the linear system that is the sum of one block of equations for each segment.

    A segment's block covers the unknowns of its two keys, so it overlaps half of the next block.
    """
    unknowns_per_key = blocks.shape[1] // 2
    size = (len(blocks) + 1) * unknowns_per_key
    matrix = np.zeros((size, size))
    total_right_side = np.zeros((size, right_sides.shape[-1]))
    for index, (block, right_side) in enumerate(zip(blocks, right_sides, strict=True)):
        both_keys = slice(index * unknowns_per_key, (index + 2) * unknowns_per_key)
        matrix[both_keys, both_keys] += block
        total_right_side[both_keys] += right_side
    # A key that stands alone between two jumps would otherwise make the matrix singular.
    regularisation = np.diag(1e-12 * matrix.diagonal() + 1e-30)
    return np.linalg.solve(matrix + regularisation, total_right_side)


def _dot(a: Array, b: Array) -> Array:
    """Return the dot product along the last axis, with shape (..., 1)."""
    return np.einsum("...i,...i", a, b)[..., None]
