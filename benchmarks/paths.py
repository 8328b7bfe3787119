"""Playing a path of a million samples against one of a thousand: `python -m benchmarks.paths`.

Both are the same flight, in the whole window with its panel and plots, drawn offscreen, once the
work that follows opening is done.
"""

import statistics
import sys
import threading
import time

import numpy as np

from benchmarks.flight_log import figures_of_eight
from viewer import Track
from viewer.app import launch
from viewer.app.setup import Setup
from viewer.control.actions import playback
from viewer.scene.scene import VIEW_MODES

ROUNDS = 5
WARM_UP_FRAMES = 10
FRAMES = 60
MAX_RATIO = 1.5


def flight(samples: int) -> Track:
    """Return the benchmark's flight as a track of so many samples."""
    times, attitudes, positions = figures_of_eight(samples)
    return Track(times, attitudes, frame="ned", positions=positions)


def frame_seconds(track: Track, scene: str) -> float:
    """Return the median time of a finished frame, while the track plays in this kind of scene."""
    with launch.offscreen(Setup(track=track, scene=scene), samples=0) as session:
        target = session.make_framebuffer()
        playback.seek(session.state, 400)
        session.pixels()
        while threading.active_count() > 1:  # A long log's plots are worked out in the background.
            time.sleep(0.05)
        playback.play_or_pause(session.state)
        durations = []
        for _ in range(WARM_UP_FRAMES + FRAMES):
            start = time.perf_counter()
            session.advance(1 / 30)
            assert session.draw(target)
            target.ctx.finish()
            durations.append(time.perf_counter() - start)
    return statistics.median(durations[WARM_UP_FRAMES:])


def main() -> int:
    """Print the ratio for each kind of scene, and return 1 if any is over the limit."""
    tracks = (flight(1000), flight(1_000_000))
    ratios = []
    for scene in VIEW_MODES:
        rounds = [[frame_seconds(track, scene) for track in tracks] for _ in range(ROUNDS)]
        short, long = np.median(rounds, axis=0)
        ratio = long / short
        print(f"{scene:<9}{1000 * long:5.1f} ms against {1000 * short:5.1f} ms: {ratio:.2f}×")
        ratios.append(ratio)
    return 1 if max(ratios) > MAX_RATIO else 0


if __name__ == "__main__":
    sys.exit(main())
