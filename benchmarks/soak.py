"""Long runs that should leave memory and OpenGL objects flat: `python -m benchmarks.soak`.

Opens 200 models in turn. Then opens a flight 100 times, and each time shows three of its tracks in
every scene and plot, lines two up, records a stretch, changes the theme and closes it. Then follows
a fast live stream for ten minutes, recording and matching now and then. Needs Linux.
"""

import argparse
import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.meshes import knot, write_glb, write_ply, write_stl
from viewer.app import launch
from viewer.app.session import Session
from viewer.app.setup import Setup
from viewer.control import requests
from viewer.control.actions import bodies, general, line_up, navigation, selection
from viewer.control.input.events import DropEvent
from viewer.resources import SAMPLE, resource
from viewer.scene.scene import KINDS
from viewer.scene.timeline import VideoRequest
from viewer.ui.timeline.quantities import QUANTITIES

SENSOR = """
import itertools, time
for n in itertools.count():
    print(f"ypr: {n / 50 % 360} {n / 130 % 80} 5", flush=True)
    time.sleep(0.001 * (n % 5 == 0))
"""
OBJECTS = ("Buffer", "VertexArray", "Texture", "Framebuffer", "Renderbuffer", "Program")


def footprint() -> tuple[float, int]:
    """Resident megabytes, and the objects that the driver holds."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    tests = [getattr(ctypes.CDLL("libGL.so.1"), f"glIs{kind}") for kind in OBJECTS]
    objects = sum(test(name) & 1 for test in tests for name in range(20_000))
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20, objects


def run_for(session: Session, seconds: float, busy: Callable[[], bool] = lambda: False) -> None:
    """And on until the background work is done."""
    target = session._ctx.framebuffer(session._ctx.renderbuffer(session.state.screen.pixels))
    end = time.monotonic() + seconds
    while time.monotonic() < end or session.state.loading or session.canvas.busy or busy():
        assert time.monotonic() < end + 300, "it never finished"
        time.sleep(0.01)
        session.advance(0.05)
        session.draw(target)


def models(count: int) -> Iterator[tuple[float, int]]:
    writers: dict[str, Callable[..., None]] = {"ply": write_ply, "stl": write_stl, "glb": write_glb}
    with tempfile.TemporaryDirectory() as folder, launch.offscreen(Setup()) as session:
        for index in range(count):
            suffix = list(writers)[index % 3]
            path = Path(folder) / f"model.{suffix}"
            writers[suffix](path, *knot((5_000, 40_000, 20_000, 120_000)[index % 4]))
            session.handle(DropEvent((path,)))
            run_for(session, 0.1)
            if (index + 1) % (count // 10) == 0:
                yield footprint()


def logs(count: int) -> Iterator[tuple[float, int]]:
    setup = Setup(size=(960, 600))
    with tempfile.TemporaryDirectory() as folder, launch.offscreen(setup) as session:
        state, scene = session.state, session.state.scene
        for index in range(count):
            path = Path(shutil.copy(resource(SAMPLE), Path(folder) / f"flight-{index}.csv"))
            session.handle(DropEvent((path,)))
            run_for(session, 0.05)
            for body in scene.bodies[1:]:
                bodies.show(state, body, True)
            line_up.start(state)
            run_for(session, 0, lambda: bool(scene.lining_up and not scene.lining_up.found))
            for first in range(len(KINDS)):
                names = tuple(QUANTITIES)[first :: len(KINDS)]
                scene.timeline.plots = replace(scene.timeline.plots, chosen=names)
                navigation.next_kind(state)
                session.invalidate()
                run_for(session, 0.05)
            selection.select(state, index % 40, index % 40 + 0.2)
            scene.timeline.film = VideoRequest(film := path.with_suffix(".gif"), with_plots=True)
            run_for(session, 0.05, partial(_is_missing, film))
            general.toggle_theme(state)
            state.requests.append(requests.CloseLog(path))
            run_for(session, 0.05)
            assert not scene.follows_log
            if (index + 1) % (count // 10) == 0:
                yield footprint()


def _is_missing(path: Path) -> bool:
    return not path.exists()


def stream(seconds: float) -> Iterator[tuple[float, int]]:
    with subprocess.Popen([sys.executable, "-c", SENSOR], stdout=subprocess.PIPE) as sensor:
        assert sensor.stdout
        os.dup2(sensor.stdout.fileno(), 0)
        try:
            with launch.offscreen(Setup(stdin=True)) as session:
                for _ in range(10):
                    ask = session.state.requests.extend
                    ask([requests.Record(True), requests.MatchSensor(True)])
                    for _ in range(4):
                        run_for(session, seconds / 40)
                        ask([requests.TakePose()])
                    assert session.state.stream.recorded, "nothing was recorded"
                    ask([requests.Record(False), requests.DiscardRecording()])
                    run_for(session, 0.1)
                    session.state.dialog = None
                    assert session.state.scene.timeline.time > 0, "no lines came"
                    yield footprint()
        finally:
            sensor.kill()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--only", choices=("models", "logs", "live"))
    given, flat = parser.parse_args(), True
    runs = {"models": models(200), "logs": logs(100), "live": stream(60 * given.minutes)}
    for name in [given.only] if given.only else runs:
        megabytes, objects = zip(*runs[name], strict=True)
        print(
            f"{name}: MB", *(f"{each:.0f}" for each in megabytes), "| objects", *objects, flush=True
        )
        flat &= max(megabytes[5:]) < 1.05 * max(megabytes[:5]) and objects[-1] <= max(objects[:5])
    return int(not flat)


if __name__ == "__main__":
    sys.exit(main())
