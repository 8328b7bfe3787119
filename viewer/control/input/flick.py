"""Measures the angular velocity at the end of a drag, so that a flick leaves the model spinning."""

from collections import deque

import numpy as np

from viewer.arrays import Array
from viewer.rotation.rotation import Rotation

_WINDOW_SECONDS = 0.12  # The velocity is averaged over this much of the drag's end.
_MAX_IDLE_SECONDS = 0.06  # A cursor that was still for longer before the release has stopped.
_SAME_FRAME_SECONDS = 0.002  # Events this close together were queued up behind one frame.
_MIN_SAMPLES = 3
_MIN_RATE = 0.8  # Radians a second. A slower release is no flick.
_MAX_RATE = 12.0  # Radians a second. A faster flick is limited to this.


class FlickTracker:
    """The latest orientations of one drag, with their times in seconds."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, Rotation]] = deque()

    def add_sample(self, time: float, orientation: Rotation) -> None:
        """Record the orientation after a move. Moves that arrive in one frame count as one."""
        if self._samples and time - self._samples[-1][0] < _SAME_FRAME_SECONDS:
            time, _ = self._samples.pop()
        self._samples.append((time, orientation))
        while time - self._samples[0][0] > _WINDOW_SECONDS:
            self._samples.popleft()

    def release_velocity(self, release_time: float) -> Array | None:
        """Return the angular velocity at the release, in radians a second about world axes.

        Returns None if the cursor had stopped or was moving slowly.
        """
        if len(self._samples) < _MIN_SAMPLES:
            return None
        first_time, first = self._samples[0]
        last_time, last = self._samples[-1]
        if release_time - last_time > _MAX_IDLE_SECONDS:
            return None
        velocity = (last * first.inv()).as_rotvec() / (last_time - first_time)
        rate = float(np.linalg.norm(velocity))
        return velocity * min(1, _MAX_RATE / rate) if rate > _MIN_RATE else None
