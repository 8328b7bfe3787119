"""Decides from measured frame times whether a software renderer multisamples moving frames."""

import math
from collections import deque

# Multisampling about doubles a software renderer's frame. So it is tried if frames are quick
# enough for 60 a second without it, and kept as long as they are quick enough for 30 with it.
MAX_SECONDS_TO_START = 1 / 60
MAX_SECONDS_TO_KEEP = 1 / 30
FRAMES_JUDGED = 9  # By their median, so that a few slow frames change nothing.
FRAMES_BEFORE_RETRY = 300  # After another program has had the processor for a while.


class MotionSmoothing:
    """The decision for one size of picture and one workload.

    If smoothing is too slow from the start, it is never tried again. If it only becomes so later,
    it is tried again after a long pause. So edges never flicker between the two.
    """

    def __init__(self) -> None:
        self.is_on = False
        self._frames_since_switch = 0
        self._frames_to_wait: float = FRAMES_JUDGED
        self._frame_seconds: deque[float] = deque(maxlen=FRAMES_JUDGED)

    def record(self, seconds: float) -> None:
        """Take account of how long a moving frame took, which was drawn as `is_on` said."""
        self._frame_seconds.append(seconds)
        self._frames_since_switch += 1
        if self._frames_since_switch < self._frames_to_wait:
            return
        usual_seconds = sorted(self._frame_seconds)[FRAMES_JUDGED // 2]
        if self.is_on and usual_seconds > MAX_SECONDS_TO_KEEP:
            was_ever_quick = self._frames_since_switch > 2 * FRAMES_JUDGED
            self._switch(FRAMES_BEFORE_RETRY if was_ever_quick else math.inf)
        elif not self.is_on and usual_seconds <= MAX_SECONDS_TO_START:
            self._switch(FRAMES_JUDGED)

    def _switch(self, frames_to_wait: float) -> None:
        self.is_on = not self.is_on
        self._frames_since_switch = 0
        self._frames_to_wait = frames_to_wait
