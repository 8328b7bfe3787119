"""What every program's worker shares. Its arguments are `TASK MODEL PICTURE`."""

import ctypes
import json
import math
import os
import resource
import sys
import time
from collections.abc import Callable
from typing import NoReturn

TASK, MODEL, PICTURE = sys.argv[1:4]
SIZE = 1280, 720
BACKGROUND = 0.106, 0.133, 0.188

# Trackball's own camera, for a model of radius 1, so that each fills the same share of the picture.
DISTANCE = 6.5
VIEW_ANGLE = 2 * math.degrees(math.atan(1.27 / 0.9 / DISTANCE))

WARM_UP_FRAMES = 3
MIN_FRAMES = 7
MAX_FRAMES = 60
TIME_BUDGET_SECONDS = 2


def camera_offset(radius: float, frame: int) -> list[float]:
    """Return the camera's offset from the centre of a model that faces +z, at this frame."""
    azimuth, elevation = math.radians(40 + sway_degrees(frame)), math.radians(22)
    horizontal = math.cos(elevation)
    direction = horizontal * math.sin(azimuth), math.sin(elevation), horizontal * math.cos(azimuth)
    return [DISTANCE * radius * part for part in direction]


def sway_degrees(frame: int) -> float:
    """Return how far the camera has swung to the side at this frame, in degrees."""
    return 12 * math.sin(frame / 3)


def gl_finish() -> None:
    """Wait until OpenGL has finished drawing."""
    ctypes.CDLL("libGL.so.1").glFinish()


def frame_ms(draw: Callable[[int], object]) -> float:
    """Return the median milliseconds of a finished frame. `draw` is given the frame's number."""
    durations: list[float] = []
    for frame in range(1, WARM_UP_FRAMES + MAX_FRAMES + 1):
        start = time.perf_counter()
        draw(frame)
        gl_finish()
        durations.append(time.perf_counter() - start)
        if frame >= WARM_UP_FRAMES + MIN_FRAMES and sum(durations) >= TIME_BUDGET_SECONDS:
            break
    timed = sorted(durations[WARM_UP_FRAMES:])
    return 1000 * timed[len(timed) // 2]


def peak_mb() -> float:
    """Return the process's peak resident memory so far, in megabytes."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report(**figures: float) -> NoReturn:
    """Print the figures as JSON, and end the process at once, with no clean-up."""
    print(json.dumps(figures), flush=True)
    os._exit(0)
