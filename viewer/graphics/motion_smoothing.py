"""Decides from measured frame times whether a software renderer multisamples moving frames."""

from collections import deque

# Multisampling about doubles a software renderer's frame. So it is tried if frames are quick
# enough for 60 a second without it, and kept as long as they are quick enough for 30 with it.
MAX_SECONDS_TO_START = 1 / 60
MAX_SECONDS_TO_KEEP = 1 / 30
FRAMES_JUDGED = 9  # By their median, so that a few slow frames change nothing.


class MotionSmoothing:
    """The decision for one size of picture and one workload.

    Smoothing starts at most once and stops at most once, so edges never flicker between the two.
    """

    def __init__(self) -> None:
        self.is_on = False
        self._proved_too_slow = False
        self._frame_seconds: deque[float] = deque(maxlen=FRAMES_JUDGED)

    def record(self, seconds: float) -> None:
        """Take account of how long a moving frame took, which was drawn as `is_on` said."""
        self._frame_seconds.append(seconds)
        if self._proved_too_slow or len(self._frame_seconds) < FRAMES_JUDGED:
            return
        usual_seconds = sorted(self._frame_seconds)[FRAMES_JUDGED // 2]
        if self.is_on and usual_seconds > MAX_SECONDS_TO_KEEP:
            self.is_on = False
            self._proved_too_slow = True
        elif not self.is_on and usual_seconds <= MAX_SECONDS_TO_START:
            self.is_on = True
            self._frame_seconds.clear()
