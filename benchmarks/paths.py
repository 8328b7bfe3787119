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
from viewer.scene.scene import KINDS

ROUNDS, FRAMES, MOST = 5, 60, 1.5


def flight(samples: int) -> Track:
    times, turns, places = figures_of_eight(samples)
    return Track(times, turns, frame="ned", positions=places)


def frame_seconds(track: Track, scene: str) -> float:
    with launch.offscreen(Setup(track=track, scene=scene), samples=0) as session:
        ctx, spent = session._ctx, []
        target = ctx.framebuffer(ctx.renderbuffer(session.state.screen.pixels))
        playback.seek(session.state, 400)
        session.pixels()
        while threading.active_count() > 1:  # A long log's plots are worked out once, beside it.
            time.sleep(0.05)
        playback.play_or_pause(session.state)
        for _ in range(10 + FRAMES):
            began = time.perf_counter()
            session.advance(1 / 30)
            assert session.draw(target)
            ctx.finish()
            spent.append(time.perf_counter() - began)
    return statistics.median(spent[10:])


def main() -> int:
    tracks, worst = (flight(1000), flight(1_000_000)), 0.0
    for scene in KINDS:
        rounds = [[frame_seconds(track, scene) for track in tracks] for _ in range(ROUNDS)]
        short, long = np.median(rounds, axis=0)
        print(
            f"{scene:<9}{1000 * long:5.1f} ms against {1000 * short:5.1f} ms: {long / short:.2f}×"
        )
        worst = max(worst, long / short)
    return int(worst > MOST)


if __name__ == "__main__":
    sys.exit(main())
