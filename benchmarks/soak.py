"""Long runs that should leave memory and OpenGL objects flat: `python -m benchmarks.soak`.

Opens 200 models in turn. Then opens a flight 100 times, and each time shows three of its tracks in
every scene and plot, lines two up, records a video, changes the theme and closes it. Then follows
a fast live stream for ten minutes, recording and matching now and then. Needs Linux
with glibc.
"""

import argparse
import ctypes
import gc
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.meshes import knot, write_glb, write_ply, write_stl
from viewer.app import launch
from viewer.app.session import Session
from viewer.app.setup import Setup
from viewer.control import requests
from viewer.control.actions import bodies, general, line_up, navigation, selection
from viewer.control.input.events import DropEvent
from viewer.resources import SAMPLE_LOG, resource_path
from viewer.scene.scene import VIEW_MODES
from viewer.scene.timeline import VideoRequest
from viewer.ui.timeline.quantities import QUANTITIES

SENSOR_SCRIPT = """
import itertools, time
for n in itertools.count():
    print(f"ypr: {n / 50 % 360} {n / 130 % 80} 5", flush=True)
    time.sleep(0.001 * (n % 5 == 0))
"""
GL_OBJECT_KINDS = ("Buffer", "VertexArray", "Texture", "Framebuffer", "Renderbuffer", "Program")
MAX_GL_NAME = 20_000  # OpenGL cannot list its objects, so every name below this is tried.
CHECKPOINTS = 10  # How many times each run is measured.
MAX_MEMORY_GROWTH = 1.05  # From the first half of a run to the second.
TIMEOUT_SECONDS = 300


class Footprint(NamedTuple):
    """The process's resident memory, and the number of objects that the OpenGL driver holds."""

    megabytes: float
    gl_objects: int


def measure_footprint() -> Footprint:
    """Return the present footprint, asking Linux and the driver directly.

    Memory that is no longer in use is released first. The C heap keeps tens of megabytes of it,
    in amounts that vary from run to run, and that is no leak.
    """
    gc.collect()
    ctypes.CDLL("libc.so.6").malloc_trim(0)
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    libgl = ctypes.CDLL("libGL.so.1")
    gl_objects = 0
    for kind in GL_OBJECT_KINDS:
        is_object = getattr(libgl, f"glIs{kind}")
        gl_objects += sum(is_object(name) & 1 for name in range(MAX_GL_NAME))
    return Footprint(pages * os.sysconf("SC_PAGE_SIZE") / 2**20, gl_objects)


def run_for(session: Session, seconds: float, busy: Callable[[], bool] = lambda: False) -> None:
    """Draw frames for so long, and on until the background work is done and `busy()` is false."""
    target = session.make_framebuffer()
    end = time.monotonic() + seconds
    while time.monotonic() < end or session.state.loading or session.canvas.busy or busy():
        assert time.monotonic() < end + TIMEOUT_SECONDS, "it never finished"
        time.sleep(0.01)
        session.advance(0.05)
        session.draw(target)


def soak_models(count: int) -> Iterator[Footprint]:
    """Open so many models of several formats and sizes, and yield the footprint at checkpoints."""
    writers: dict[str, Callable[..., None]] = {"ply": write_ply, "stl": write_stl, "glb": write_glb}
    extensions = list(writers)
    sizes = (5_000, 40_000, 20_000, 120_000)
    with tempfile.TemporaryDirectory() as folder, launch.offscreen(Setup()) as session:
        for index in range(count):
            extension = extensions[index % len(extensions)]
            path = Path(folder) / f"model.{extension}"
            writers[extension](path, *knot(sizes[index % len(sizes)]))
            session.handle(DropEvent((path,)))
            run_for(session, 0.1)
            if (index + 1) % (count // CHECKPOINTS) == 0:
                yield measure_footprint()


def soak_logs(count: int) -> Iterator[Footprint]:
    """Open, use and close the sample flight so many times. Yield the footprint at checkpoints."""
    setup = Setup(size=(960, 600))
    with tempfile.TemporaryDirectory() as folder, launch.offscreen(setup) as session:
        for index in range(count):
            path = Path(
                shutil.copy(resource_path(SAMPLE_LOG), Path(folder) / f"flight-{index}.csv")
            )
            use_log(session, path, video_start=index % 40)
            if (index + 1) % (count // CHECKPOINTS) == 0:
                yield measure_footprint()


def use_log(session: Session, path: Path, video_start: float) -> None:
    """Open a log, line its tracks up, show every scene and plot, record a video, and close it."""
    state = session.state
    scene = state.scene
    session.handle(DropEvent((path,)))
    run_for(session, 0.05)
    for body in scene.bodies[1:]:
        bodies.set_visible(state, body, True)
    line_up.start_search(state)
    run_for(session, 0, lambda: bool(scene.line_up and not scene.line_up.result))

    for first in range(len(VIEW_MODES)):  # The plots are shared out among the kinds of scene.
        names = tuple(QUANTITIES)[first :: len(VIEW_MODES)]
        scene.timeline.plots = replace(scene.timeline.plots, quantities=names)
        navigation.next_view_mode(state)
        session.invalidate()
        run_for(session, 0.05)

    selection.select_range(state, video_start, video_start + 0.2)
    video_path = path.with_suffix(".gif")
    scene.timeline.video_request = VideoRequest(video_path, with_plots=True)
    run_for(session, 0.05, lambda: not video_path.exists())

    general.toggle_theme(state)
    state.requests.append(requests.CloseLog(path))
    run_for(session, 0.05)
    assert not scene.follows_log


def soak_stream(seconds: float) -> Iterator[Footprint]:
    """Follow a fast stream for so long, and yield the footprint at checkpoints."""
    with subprocess.Popen([sys.executable, "-c", SENSOR_SCRIPT], stdout=subprocess.PIPE) as sensor:
        assert sensor.stdout
        os.dup2(sensor.stdout.fileno(), 0)
        try:
            with launch.offscreen(Setup(stdin=True)) as session:
                for _ in range(CHECKPOINTS):
                    use_stream(session, seconds / CHECKPOINTS)
                    yield measure_footprint()
        finally:
            sensor.kill()


def use_stream(session: Session, seconds: float) -> None:
    """Record the stream for so long while matching the sensor, and then discard the recording."""
    state = session.state
    poses = 4
    state.requests += [requests.SetRecording(True), requests.MatchSensor(True)]
    for _ in range(poses):
        run_for(session, seconds / poses)
        state.requests.append(requests.CaptureSensorPose())
    assert state.live_status.recorded_length, "nothing was recorded"
    state.requests += [requests.SetRecording(False), requests.DiscardRecording()]
    run_for(session, 0.1)
    state.dialog = None
    assert state.scene.timeline.time > 0, "no lines came"


def main() -> int:
    """Print each run's footprints, and return 1 if any has grown since its first half."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--only", choices=("models", "logs", "live"))
    arguments = parser.parse_args()
    runs = {
        "models": soak_models(200),
        "logs": soak_logs(100),
        "live": soak_stream(60 * arguments.minutes),
    }
    names = [arguments.only] if arguments.only else list(runs)
    half = CHECKPOINTS // 2
    passed = True
    for name in names:
        megabytes, gl_objects = zip(*runs[name], strict=True)
        memory_text = " ".join(f"{value:.0f}" for value in megabytes)
        print(f"{name}: MB {memory_text} | objects", *gl_objects, flush=True)
        passed &= max(megabytes[half:]) < MAX_MEMORY_GROWTH * max(megabytes[:half])
        passed &= gl_objects[-1] <= max(gl_objects[:half])
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
