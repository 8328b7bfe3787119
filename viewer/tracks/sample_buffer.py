"""Every sample of a live stream, for as long as it is being recorded."""

import numpy as np

from viewer.arrays import Array
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks.track import Track

MOST_SAMPLES = 5_000_000
"""Fourteen hours at 100 Hz, in 200 MB."""


class SampleBuffer:
    def __init__(self) -> None:
        self._rows, self.count = np.empty((1024, 5)), 0

    @property
    def seconds(self) -> float:
        return float(self._rows[self.count - 1, 0] - self._rows[0, 0]) if self.count else 0.0

    @property
    def is_full(self) -> bool:
        return self.count >= MOST_SAMPLES

    def add(self, times: Array, attitudes: Rotation) -> None:
        """In the opengl frame, since the stream's own may change on the way."""
        end = self.count + len(times)
        if end > len(self._rows):
            self._rows = np.resize(self._rows, (max(end, min(2 * end, MOST_SAMPLES)), 5))
        self._rows[self.count : end] = np.column_stack([times, attitudes.as_quat("wxyz")])
        self.count = end

    def track(self, frame: Frame) -> Track:
        rows = self._rows[: self.count]
        times = np.maximum.accumulate(rows[:, 0] - rows[0, 0])
        return Track(times, frame.from_opengl(from_unit_wxyz(rows[:, 1:].copy())), frame=frame.name)
