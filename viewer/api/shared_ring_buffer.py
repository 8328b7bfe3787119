"""The memory that a `Window` and its process share. Writing to it can never wait for a reader.

    counters | error | names | a ring of samples for each name, and one for the reply | the setup

It is a file with no name, which only the two processes hold. Each part has one writer. A ring's
counter moves only after its sample is whole, so there is no lock to be left held.
"""

import mmap
import struct

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, GraphicsError, UsageError

MOST_NAMES = 64
FAILURES = (GraphicsError, FileError, UsageError, RuntimeError)
REPLY = MOST_NAMES
"""The ring for the solid model's orientation. Its x is the ring that moves that, or −1."""
STARTED, CLOSING, NAMES, ERROR = range(REPLY + 1, REPLY + 5)
"""Counters, after those of the rings."""

_SAMPLE = struct.Struct("2d32s24s")  # Nine floats: its number from 1, time, wxyz and xyz.
_SAMPLE_BYTES, _RING = _SAMPLE.size, 2048
_NOWHERE = np.full(3, np.nan).tobytes()
_ERROR_AT, _ERROR_BYTES, _NAME_BYTES = 1024, 3072, 512
_NAMES_AT = _ERROR_AT + _ERROR_BYTES
_RINGS_AT = _NAMES_AT + MOST_NAMES * _NAME_BYTES
SIZE = _RINGS_AT + (REPLY + 1) * _RING * _SAMPLE_BYTES


class SharedRingBuffer:
    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, SIZE)
        self.counters = memoryview(self._memory)[:_ERROR_AT].cast("q")
        self._rings = np.frombuffer(self._memory, offset=_RINGS_AT).reshape(-1, _RING, 9)

    def write(self, ring: int, time: float, wxyz: Array, xyz: Array | None) -> None:
        count = self.counters[ring]
        at = _RINGS_AT + (ring * _RING + count % _RING) * _SAMPLE_BYTES
        place = _NOWHERE if xyz is None else xyz.tobytes()
        _SAMPLE.pack_into(self._memory, at, count + 1, time, wxyz.tobytes(), place)
        self.counters[ring] = count + 1

    def read(self, ring: int, seen: int) -> tuple[Array, int]:
        """Rows of time, wxyz and xyz, after the first `seen`; and how many have now been seen.

        A reader that has fallen far behind gets the newest.
        """
        while True:
            count = self.counters[ring]
            numbers = np.arange(max(seen, count - _RING // 2), count)
            rows = self._rings[ring, numbers % _RING]
            if self.counters[ring] - count < _RING // 2:  # Or else the writer has lapped us.
                break
        # Some processors may show the counter before the sample.
        whole = (rows[:, 0] == numbers + 1) & (np.abs(np.sum(rows[:, 2:6] ** 2, axis=1) - 1) < 1e-9)
        return rows[whole, 1:], int(numbers[whole][-1]) + 1 if whole.any() else seen

    def newest(self, ring: int) -> Array | None:
        rows = self.read(ring, max(self.counters[ring] - 2, 0))[0]
        return rows[-1] if len(rows) else None

    def add_name(self, name: str) -> int:
        ring = self.counters[NAMES]
        self._put(_NAMES_AT + ring * _NAME_BYTES, _NAME_BYTES, name)
        self.counters[NAMES] = ring + 1
        return ring

    def name(self, ring: int) -> str:
        return self._text(_NAMES_AT + ring * _NAME_BYTES, _NAME_BYTES)

    def fail(self, error: Exception) -> None:
        known = isinstance(error, FAILURES[:-1])
        self._put(_ERROR_AT, _ERROR_BYTES, str(error) if known else f"the window failed: {error!r}")
        kinds = (n for n, kind in enumerate(FAILURES, start=1) if isinstance(error, kind))
        self.counters[ERROR] = next(kinds, len(FAILURES))

    @property
    def failure(self) -> Exception:
        return FAILURES[self.counters[ERROR] - 1](self._text(_ERROR_AT, _ERROR_BYTES))

    def _put(self, at: int, size: int, text: str) -> None:
        self._memory[at : at + size] = text.encode(errors="replace")[:size].ljust(size, b"\0")

    def _text(self, at: int, size: int) -> str:
        return self._memory[at : at + size].rstrip(b"\0").decode(errors="replace")
