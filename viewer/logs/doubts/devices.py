"""Checks for a table that mixes the rows of several devices, but was read as one track."""

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.device import find_device_column
from viewer.logs.columns.sample import CONSECUTIVE_ROWS
from viewer.logs.doubts.finding import CheckedTrack, Finding
from viewer.logs.notes import Uncertainty, note
from viewer.logs.options import NONE
from viewer.tracks.loaded_track import DoubtSubject

_MIN_JUMP = 0.1
"""In radians, or in a quaternion's or a matrix's own numbers. Noise moves them by less."""
_MIN_JUMPS = 3
_MIN_ROWS_PER_DEVICE = 3
_SMOOTHER_FACTOR = 5
"""Taken one device at a time, the attitude travels at least this many times less far."""


def devices_are_mixed(reading: CheckedTrack) -> Finding | None:
    """Doubt an attitude that jumps to and fro whenever an unused column changes."""
    table, attitude = reading.table, reading.sample.raw.attitude
    if table is None or attitude is None or reading.sample.options.device_column:
        return None
    values = table.sample[:CONSECUTIVE_ROWS, list(attitude.columns.indices)]
    angles = reading.found.conventions.angles
    if angles and angles.unit.value == "deg":
        values = np.radians(values)
    if len(table.cells) < len(values) or np.count_nonzero(_steps(values) > _MIN_JUMP) < _MIN_JUMPS:
        return None
    for column in reading.unused_columns:
        ids = [row[column] if column < len(row) else "" for row in table.cells[: len(values)]]
        if _separates(np.array(ids), values) and find_device_column(table) is None:
            (name,) = reading.names_of([column])
            found = note(Uncertainty.DEVICES_MIXED, name=table.header[column])
            alternatives = [{"device_column": name}]
            return Finding(DoubtSubject.ATTITUDE, found, alternatives, {"device_column": NONE})
    return None


def _separates(ids: Array, values: Array) -> bool:
    """Return whether the ids come round again, and each one's rows move smoothly by themselves."""
    distinct = np.unique(ids)
    changes = np.count_nonzero(ids[1:] != ids[:-1])
    if _MIN_ROWS_PER_DEVICE * len(distinct) > len(ids) or changes <= len(distinct):
        return False
    apart = sum(np.nansum(_steps(values[ids == each])) for each in distinct)
    return bool(_SMOOTHER_FACTOR * apart < np.nansum(_steps(values)))


def _steps(values: Array) -> Array:
    """Return the distance from each of (n, k) rows to the next."""
    return np.linalg.norm(np.diff(values, axis=0), axis=1)
