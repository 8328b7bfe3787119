"""Finds the accelerometer and the gyro in a table with no header, as a sketch prints one."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.gravity import is_gravity, jitter
from viewer.logs.columns.names import Group
from viewer.logs.columns.sample import clean_rows, never_falls
from viewer.logs.infer import sensor_evidence
from viewer.logs.outliers import without_spikes
from viewer.logs.table import ColumnRequest, Table
from viewer.tracks.imu import GRAVITY, ImuSamples

_ONE_G = np.array([1, GRAVITY, 256, 1000, 2048, 4096, 8192, 16384])
"""In g, m/s², mg and the counts of common chips."""
_MIN_WIDTH, _MAX_WIDTH = 6, 40
_MIN_ROWS = 10
_MAX_READING = 1e9
_SIZE_TOLERANCE = 0.3
_SPREAD_TOLERANCE = 0.5
"""The shares of 1 g by which an accelerometer's usual length may be off, and may vary."""
_MIN_NOISE_IN_G, _MIN_NOISE = 1e-3, 1e-5
"""A length that varies by a smaller share is a computed unit vector's, or a constant."""
_OFF_GRID_PENALTY = 0.05
_MAX_ACCELEROMETERS = 3
_MAX_PATH_JITTER = 0.005
"""A path is this smooth, as `jitter` measures it, and even a filtered accelerometer is not."""

_GYRO_OFFSETS = (3, -3, 4, -4, 6, -6)
"""Columns from the accelerometer to the gyro. A temperature or a compass may lie between."""
_ROWS_TO_READ = 5000
_ASSUMED_RATE = 50
"""In Hz. The gyro's scale is not known either, and makes up for another rate."""
_MAX_WANDER = 0.5
"""The share of gravity's wandering that may be left once a real gyro has been allowed for."""
_MAX_STEADY_RATE = 0.25
"""A gyro's median reading, as a share of its largest."""


def with_sensors_named(
    table: Table, attitudes: Sequence[Group], used: Collection[int] = ()
) -> Table:
    """Return the table with names for the sensors among its nameless columns.

    Three columns that come to 1 g are an accelerometer's if a gyro beside them accounts for their
    turning. Beside one of the possible `attitudes`, it is enough that they are not a path.
    The columns `used` hold something else.
    """
    if table.meanings:
        return table
    taken = {column for group in attitudes for column in group.columns}.union(used)
    accelerometers = find_accelerometers(table, taken)[:_MAX_ACCELEROMETERS]
    if not accelerometers:
        return table
    request = ColumnRequest(tuple(range(table.width)), _ROWS_TO_READ)
    rows = table.read([request]).parts[request]
    free = _free_triples(table, taken)
    wander = {
        (first, first + offset): _wander_left(rows, first, first + offset)
        for first in accelerometers
        for offset in _GYRO_OFFSETS
        if first + offset in free
    }
    best = min(wander, key=wander.__getitem__, default=None)
    if best and wander[best] < _MAX_WANDER:
        return _with_names(table, {"accel": best[0], "gyro": best[1]})
    for first in accelerometers:
        if any(_is_sensor_beside(table, first, group) for group in attitudes):
            return _with_names(table, {"accel": first})
    return table


def find_accelerometers(
    table: Table, taken: Collection[int] = (), max_misfit: float = 1.0
) -> list[int]:
    """Return the first column of each three that may be an accelerometer, likeliest first."""
    free = _free_triples(table, taken)
    misfits = {first: _misfit(table.sample[:, first : first + 3]) for first in free}
    likely = [first for first, misfit in misfits.items() if misfit < max_misfit]
    # Two axes and a small neighbour pass too, but sensors come in threes, after any time.
    for first in likely:
        if (first - free[0]) % 3:
            misfits[first] += _OFF_GRID_PENALTY
    return sorted(likely, key=misfits.__getitem__)


def _is_sensor_beside(table: Table, first: int, attitude: Group) -> bool:
    """Return whether three columns, from `first`, are an accelerometer rather than a path."""
    columns = range(first, first + 3)
    if is_gravity(table, columns, attitude):
        return True
    # The attitude may be stored inverted or for other axes, and then only the noise tells.
    is_where_a_position_goes = min(attitude.columns) in (3, 4) and first < min(attitude.columns)
    return not is_where_a_position_goes and jitter(clean_rows(table, columns)) > _MAX_PATH_JITTER


def _free_triples(table: Table, taken: Collection[int]) -> list[int]:
    """Return the first column of each three neighbours that have no name and no other use."""
    if table.named or not _MIN_WIDTH <= table.width <= _MAX_WIDTH:
        return []
    used = {*taken, *table.clocks}
    if never_falls(table, 0):
        used.add(0)  # It is a time.
    return [first for first in range(table.width - 2) if used.isdisjoint(range(first, first + 3))]


def _misfit(vectors: Array) -> float:
    """Return how unlike an accelerometer (n, 3) vectors are. Below 1, they may be one.

    Their length should be near 1 g in a usual unit, and steady but for some noise.
    """
    vectors = vectors[(np.abs(vectors) < _MAX_READING).all(axis=1)]
    if len(vectors) < _MIN_ROWS or not np.ptp(vectors, axis=0).all():
        return np.inf
    low, length, high = np.quantile(np.linalg.norm(vectors, axis=1), [0.25, 0.5, 0.75])
    min_noise = _MIN_NOISE_IN_G if length < 2 else _MIN_NOISE
    if not 0 < min_noise * length < high - low:
        return np.inf
    size_error = np.abs(length / _ONE_G - 1).min()
    return float(size_error / _SIZE_TOLERANCE + (high - low) / length / _SPREAD_TOLERANCE)


def _wander_left(rows: Array, accelerometer: int, gyro: int) -> float:
    """Return the share of gravity's wandering that a gyro leaves unexplained.

    `accelerometer` and `gyro` are the first of each one's three columns.
    """
    both = without_spikes(rows[:, np.r_[accelerometer : accelerometer + 3, gyro : gyro + 3]])
    both = both[(np.abs(both) < _MAX_READING).all(axis=1)]
    if not len(both):
        return 1.0
    # A steady spin blurs any wandering away, so a second accelerometer would pass for a gyro.
    steady_rate = np.abs(np.median(both[:, 3:], axis=0)).max()
    if steady_rate > _MAX_STEADY_RATE * np.quantile(np.abs(both[:, 3:]), 0.99):
        return 1.0
    times = np.arange(len(both)) / _ASSUMED_RATE
    return sensor_evidence.remaining_drift_share(ImuSamples(times, both[:, 3:], both[:, :3]))


def _with_names(table: Table, first_columns: dict[str, int]) -> Table:
    """Return the table with each sensor's three columns named after it."""
    names = list(table.names)
    for sensor, first in first_columns.items():
        for column, axis in enumerate("xyz", first):
            names[column] = f"{sensor} {axis} (column {column + 1})"
    return replace(table, meanings=tuple(names))
