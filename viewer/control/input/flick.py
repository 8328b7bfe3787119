"""The speed at which a drag lets go."""

from collections import deque

import numpy as np

from viewer.arrays import Array
from viewer.rotation.rotation import Rotation

_WINDOW = 0.12
_PAUSE = 0.06
_SLOWEST, _FASTEST = 0.8, 12.0  # Radians a second.


class Flick:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, Rotation]] = deque()

    def note(self, time: float, orientation: Rotation) -> None:
        # Events that queued up behind one frame share its time, and count as one.
        if self._recent and time - self._recent[-1][0] < 0.002:
            time = self._recent.pop()[0]
        self._recent.append((time, orientation))
        while time - self._recent[0][0] > _WINDOW:
            self._recent.popleft()

    def velocity(self, released: float) -> Array | None:
        """Radians a second about a world axis; None if the hand had paused, or was slow."""
        if len(self._recent) < 3 or released - self._recent[-1][0] > _PAUSE:
            return None
        (began, first), (ended, last) = self._recent[0], self._recent[-1]
        velocity = (last * first.inv()).as_rotvec() / (ended - began)
        speed = float(np.linalg.norm(velocity))
        return velocity * min(1, _FASTEST / speed) if speed > _SLOWEST else None
