"""Finds the accelerometer and the gyro in a table with no header, as a sketch prints one."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.infer import sensor_evidence
from viewer.logs.table import ColumnRequest, Table
from viewer.tracks.imu import GRAVITY, ImuSamples

_ONE_G = np.array([1, GRAVITY, 256, 1000, 2048, 4096, 8192, 16384])
_WIDEST, _ENOUGH_ROWS = 40, 20_000
# Where the gyro may begin, from the accelerometer. An MPU6050 has its temperature between them.
_BESIDE = (3, -3, 4, -4, 6, -6)


def with_sensors_named(table: Table, taken: Collection[int]) -> Table:
    """Three columns that come to 1 g are an accelerometer's if a gyro beside them holds them
    steady. Beside an attitude, in the columns `taken`, their size alone is enough."""
    if table.meanings:
        return table
    free, likely = _free(table, taken), accelerometers(table, taken)[:3]
    if not likely:
        return table
    wanted = ColumnRequest(tuple(range(table.width)), _ENOUGH_ROWS)
    rows = table.read([wanted]).parts[wanted]
    pairs = [(first, first + step) for first in likely for step in _BESIDE if first + step in free]
    left = {pair: _wander_left(rows, *pair) for pair in pairs}
    best = min(left, key=left.__getitem__, default=None)
    if best and left[best] < 0.5:
        return _naming(table, {"accel": best[0], "gyro": best[1]})
    return _naming(table, {"accel": likely[0]}) if taken else table


def accelerometers(table: Table, taken: Collection[int] = (), worst: float = 1.0) -> list[int]:
    """Where each may begin, the likeliest first.

    Two of its axes and a small neighbour pass too, but sensors come in threes, after any time.
    """
    misfits = {at: _misfit(table.sample[:, at : at + 3]) for at in _free(table, taken)}
    likely = [at for at in misfits if misfits[at] < worst]
    start = int(bool(likely) and (table.sample[1:, 0] >= table.sample[:-1, 0]).mean() > 0.9)
    return sorted(likely, key=lambda at: misfits[at] + 0.05 * bool((at - start) % 3))


def _free(table: Table, taken: Collection[int]) -> list[int]:
    if table.named or not 6 <= table.width <= _WIDEST:
        return []
    return [i for i in range(table.width - 2) if not {i, i + 1, i + 2} & {*taken, *table.clocks}]


def _misfit(force: Array) -> float:
    """Below 1 if the length is near 1 g in a usual unit, and steady, but not as a normal's is."""
    force = force[(np.abs(force) < 1e9).all(axis=1)]
    if len(force) < 10 or not np.ptp(force, axis=0).all():
        return np.inf
    low, usual, high = np.quantile(np.linalg.norm(force, axis=1), [0.25, 0.5, 0.75])
    if not 0 < (1e-3 if usual < 2 else 1e-5) * usual < high - low:
        return np.inf
    return float(np.abs(usual / _ONE_G - 1).min() / 0.3 + (high - low) / usual / 0.5)


def _wander_left(rows: Array, force: int, gyro: int) -> float:
    both = rows[:, np.r_[force : force + 3, gyro : gyro + 3]]
    both = both[(np.abs(both) < 1e9).all(axis=1)]
    turns = np.abs(both[:, 3:])
    # A steady spin blurs any wandering away, so a second accelerometer would pass for a gyro.
    if not len(both) or np.abs(np.median(both[:, 3:], axis=0)).max() > np.quantile(turns, 0.99) / 4:
        return 1.0
    return min(
        sensor_evidence.wander_left(ImuSamples(np.arange(len(some)) / 50, some[:, 3:], some[:, :3]))
        for some in (both[:5000], both[::4])  # As if read at 50 Hz, and at 200.
    )


def _naming(table: Table, firsts: dict[str, int]) -> Table:
    names = list(table.names)
    for kind, first in firsts.items():
        for column, axis in enumerate("xyz", first):
            names[column] = f"{kind} {axis} (column {column + 1})"
    return replace(table, meanings=tuple(names))
