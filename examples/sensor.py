"""Prints lines as an attitude sensor would, for trying Trackball with no board at hand."""

import math
import time
from contextlib import suppress

start = time.monotonic()
with suppress(BrokenPipeError, KeyboardInterrupt):
    while True:
        seconds = time.monotonic() - start
        yaw = 60 * math.sin(seconds / 2)
        pitch = 20 * math.sin(seconds)
        roll = 35 * math.cos(seconds / 2)
        print(f"ypr: {yaw:.2f} {pitch:.2f} {roll:.2f}", flush=True)
        time.sleep(0.02)
