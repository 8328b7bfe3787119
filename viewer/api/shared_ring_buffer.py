"""The memory that a `Window` and its process share. Writing to it can never wait for a reader.

    counters | error text | names | a ring of samples for each name | the reply's ring | the setup

It is a file with no name, which only the two processes hold. Each part has one writer. A ring's
counter moves only after its sample is complete, so there is no lock to be left held.
"""

import mmap
import struct

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, GraphicsError, UsageError

MAX_NAMES = 64
_REPLY_RING = MAX_NAMES
NO_RING = -1

# Indices into `counters`. Before these, counter n is the number of samples written to ring n.
STARTED = _REPLY_RING + 1
"""1 once the window's process has found a screen."""
CLOSING = _REPLY_RING + 2
"""1 once the window has been asked to close."""
NAME_COUNT = _REPLY_RING + 3
ERROR = _REPLY_RING + 4
"""0, or once the window has failed, 1 more than the error's index in `_ERROR_TYPES`."""

EXPECTED_ERRORS = (GraphicsError, FileError, UsageError)
"""The errors that reach the caller with their own type and message."""
_ERROR_TYPES = (*EXPECTED_ERRORS, RuntimeError)

# The columns of the rows that `read` returns.
TIME = 0
WXYZ = slice(1, 5)
XYZ = slice(5, 8)

_SAMPLE = struct.Struct("2d32s24s")  # Its serial number from 1, its time, wxyz and xyz.
_SAMPLE_BYTES = _SAMPLE.size
_SAMPLE_FLOATS = 9
_RING_SAMPLES = 2048
_READABLE_SAMPLES = _RING_SAMPLES // 2  # The other half is room for the writer during a read.
_NO_POSITION = np.full(3, np.nan).tobytes()
_UNIT_TOLERANCE = 1e-9  # Of a quaternion's squared length. Beyond it, it is only partly written.

_COUNTERS_BYTES = 1024
_ERROR_BYTES = 3072
_NAME_BYTES = 512
_ERROR_OFFSET = _COUNTERS_BYTES
_NAMES_OFFSET = _ERROR_OFFSET + _ERROR_BYTES
_RINGS_OFFSET = _NAMES_OFFSET + MAX_NAMES * _NAME_BYTES
SIZE = _RINGS_OFFSET + (_REPLY_RING + 1) * _RING_SAMPLES * _SAMPLE_BYTES
"""The bytes that are mapped. The pickled setup follows them in the file."""


class SharedRingBuffer:
    """One process's view of the shared file, which is given by its descriptor.

    The caller writes the names and their samples. The window writes the reply and the error.
    """

    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, SIZE)
        self.counters = memoryview(self._memory)[:_COUNTERS_BYTES].cast("q")
        floats = np.frombuffer(self._memory, offset=_RINGS_OFFSET)
        self._rings = floats.reshape(-1, _RING_SAMPLES, _SAMPLE_FLOATS)

    def write(self, ring: int, time: float, wxyz: Array, xyz: Array | None) -> None:
        """Append a sample to a ring, over its oldest. The arrays are float64; no `xyz` is NaN."""
        count = self.counters[ring]
        offset = _RINGS_OFFSET + (ring * _RING_SAMPLES + count % _RING_SAMPLES) * _SAMPLE_BYTES
        position = _NO_POSITION if xyz is None else xyz.tobytes()
        _SAMPLE.pack_into(self._memory, offset, count + 1, time, wxyz.tobytes(), position)
        self.counters[ring] = count + 1

    def read(self, ring: int, already_read: int) -> tuple[Array, int]:
        """Return a ring's samples after the first `already_read`, and the new value of that count.

        The samples are (n, 8) rows of time, wxyz and xyz. A reader that has fallen far behind
        gets only the newest.
        """
        while True:
            count = self.counters[ring]
            indices = np.arange(max(already_read, count - _READABLE_SAMPLES), count)
            stored = self._rings[ring, indices % _RING_SAMPLES]
            was_overwritten = self.counters[ring] - count >= _READABLE_SAMPLES
            if not was_overwritten:
                break
        # Some processors may show the counter before the sample, so each one is checked.
        serial_numbers = stored[:, 0]
        rows = stored[:, 1:]
        is_unit = np.abs(np.sum(rows[:, WXYZ] ** 2, axis=1) - 1) < _UNIT_TOLERANCE
        is_complete = (serial_numbers == indices + 1) & is_unit
        if is_complete.any():
            already_read = int(indices[is_complete][-1]) + 1
        return rows[is_complete], already_read

    def newest(self, ring: int) -> Array | None:
        """Return a ring's last complete sample, as a row of `read`, or None if it has none."""
        rows, _ = self.read(ring, max(self.counters[ring] - 2, 0))
        return rows[-1] if len(rows) else None

    def write_reply(self, wxyz: Array, primary_ring: int) -> None:
        """Publish the primary body's orientation, and the ring that moves it or `NO_RING`."""
        self.write(_REPLY_RING, 0, wxyz, np.full(3, float(primary_ring)))

    def read_reply(self) -> tuple[Array, int]:
        """Return what `write_reply` was last given. It must have been called."""
        row = self.newest(_REPLY_RING)
        assert row is not None
        return row[WXYZ], int(row[XYZ][0])

    def add_name(self, name: str) -> int:
        """Give the next free ring this name, and return its number."""
        ring = self.counters[NAME_COUNT]
        self._write_text(_NAMES_OFFSET + ring * _NAME_BYTES, _NAME_BYTES, name)
        self.counters[NAME_COUNT] = ring + 1
        return ring

    def name(self, ring: int) -> str:
        """Return the name that `add_name` gave a ring."""
        return self._read_text(_NAMES_OFFSET + ring * _NAME_BYTES, _NAME_BYTES)

    def write_error(self, error: Exception) -> None:
        """Pass on the error that ended the window. An unexpected one becomes a `RuntimeError`."""
        if not isinstance(error, EXPECTED_ERRORS):
            error = RuntimeError(f"the window failed: {error!r}")
        self._write_text(_ERROR_OFFSET, _ERROR_BYTES, str(error))
        index = next(
            i for i, error_type in enumerate(_ERROR_TYPES) if isinstance(error, error_type)
        )
        self.counters[ERROR] = index + 1

    def read_error(self) -> Exception:
        """Return the error that the window passed on. The `ERROR` counter says if there is one."""
        error_type = _ERROR_TYPES[self.counters[ERROR] - 1]
        return error_type(self._read_text(_ERROR_OFFSET, _ERROR_BYTES))

    def _write_text(self, offset: int, size: int, text: str) -> None:
        """Store text as UTF-8, truncated or padded with zeros to `size` bytes."""
        encoded = text.encode(errors="replace")[:size]
        self._memory[offset : offset + size] = encoded.ljust(size, b"\0")

    def _read_text(self, offset: int, size: int) -> str:
        return self._memory[offset : offset + size].rstrip(b"\0").decode(errors="replace")
