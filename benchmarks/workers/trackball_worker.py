"""Measures Trackball: its launch as the real command in a real window, or its frames offscreen."""

import math
import sys
import time
from itertools import pairwise
from pathlib import Path
from threading import active_count
from typing import Any

from .common import MODEL, PICTURE, SIZE, TASK, frame_ms, gl_finish, peak_mb, report, sway_degrees

FILES = [] if MODEL.endswith("airplane.glb") else [MODEL]
IS_LOG = MODEL.endswith(".ulg")
IDLE_SECONDS = 3
FIRST_DRAG_SECONDS = 3


def save_picture(size: tuple[int, int], rgba: bytes) -> None:
    """Save pixels as OpenGL gives them, bottom row first."""
    from PIL import Image

    Image.frombytes("RGBA", size, rgba).transpose(Image.Transpose.FLIP_TOP_BOTTOM).save(PICTURE)


class LaunchObserver:
    """Notes when a launch reaches each milestone, then measures idling, and reports."""

    def __init__(self) -> None:
        self._milestones: dict[str, float] = {}
        self._first_picture = b""
        self._idle_since: float | None = None
        self._cpu_before_idle = 0.0
        self._idle_frames = 0

    def after_draw(self, session: Any, target: Any, drawn: bool) -> None:
        """Look at the session after a call of its `draw`, which returned `drawn`."""
        reached = {
            "shown_at": True,
            "usable_at": bool(session.interface_layers),
            "whole_at": not session.canvas.uses_lod,
        }
        outstanding = reached.keys() - self._milestones
        if drawn and not session.state.loading and outstanding:
            gl_finish()
            self._milestones |= {name: time.time() for name in outstanding if reached[name]}
            if not self._first_picture:
                self._first_picture = target.read(components=4)
        elif self._milestones and session.state.scene.timeline.playing:  # It will never be idle.
            save_picture(target.size, self._first_picture)
            report(**self._milestones)
        elif self._idle_since is not None:
            self._idle_frames += drawn
            idle_seconds = time.time() - self._idle_since
            if idle_seconds > IDLE_SECONDS:
                self._report_with_idling(target.size, idle_seconds)
        elif self._milestones and not drawn and is_idle(session):
            self._idle_since = time.time()
            self._cpu_before_idle = time.process_time()

    def _report_with_idling(self, size: tuple[int, int], idle_seconds: float) -> None:
        cpu_percent = 100 * (time.process_time() - self._cpu_before_idle) / idle_seconds
        save_picture(size, self._first_picture)
        report(
            **self._milestones,
            peak_mb=peak_mb(),
            idle_cpu=cpu_percent,
            idle_frames=self._idle_frames,
        )


def is_idle(session: Any) -> bool:
    """Return True if the session has nothing to draw, and no mesh is being prepared."""
    return session.idle_timeout == math.inf and not session.canvas.busy


def measure_launch() -> None:
    """Run the real command, with an observer on `Session.draw` that reports and exits."""
    from viewer import cli

    observer = LaunchObserver()

    def observed_draw(session: Any, target: Any, final: bool = False) -> bool:
        drawn = session.original_draw(target, final)
        observer.after_draw(session, target, drawn)
        return drawn

    def wrap_draw_once_imported(event: str, arguments: tuple[Any, ...]) -> None:
        """Wait until the command itself has imported `Session`, so that no import is reordered."""
        if event != "exec":
            return
        session_class: Any = getattr(sys.modules.get("viewer.app.session"), "Session", None)
        if session_class and not hasattr(session_class, "original_draw"):
            session_class.original_draw = session_class.draw
            session_class.draw = observed_draw

    sys.addaudithook(wrap_draw_once_imported)
    axes_as_in_the_peers = [] if IS_LOG else ["--up", "+y", "--forward", "+z"]
    cli.main([*FILES, *axes_as_in_the_peers])


def measure_frames() -> None:
    """Time the frames of a drag, or of a log's playback, in an offscreen session, and report."""
    from viewer.app import launch
    from viewer.app.setup import Setup
    from viewer.control.input.events import ButtonEvent, MoveEvent

    setup = Setup(
        files=tuple(map(Path, FILES)),
        mode="quaternion" if FILES else "euler",  # The airplane is drawn with its rings.
        scene="follow" if IS_LOG else None,
    )
    # No anti-aliasing, as in the peers. A window would add it to moving frames if it had time.
    with launch.offscreen(setup, samples=0) as session:
        target = session.make_framebuffer()
        viewport = session.state.viewports[0]
        x, y = viewport.centre

        def wait_until_idle() -> None:
            session.advance(0)
            session.draw(target)
            while not is_idle(session) or active_count() > 1:
                time.sleep(0.01)
                session.advance(0.01)
                session.draw(target)

        def press_on_model() -> None:
            session.handle(MoveEvent(x, y))
            session.handle(ButtonEvent("Left", True))

        def drag(frame: int, final: bool = False) -> None:
            offset = math.radians(sway_degrees(frame)) * viewport.ball_radius
            session.advance(1 / 60)
            session.handle(MoveEvent(x + offset, y))
            session.draw(target, final)

        if TASK == "first-drag":  # From the moment that the first picture is there.
            session.advance(0)
            session.draw(target)
            gl_finish()
            press_on_model()
            frame_ends = [time.perf_counter()]
            while frame_ends[-1] < frame_ends[0] + FIRST_DRAG_SECONDS:
                drag(len(frame_ends))
                gl_finish()
                frame_ends.append(time.perf_counter())
            figures = {"slowest_ms": 1000 * max(end - start for start, end in pairwise(frame_ends))}
        elif IS_LOG:
            session.state.scene.timeline.time = 400
            wait_until_idle()
            session.state.scene.timeline.playing = True
            figures = {"drag_ms": frame_ms(drag)}
        else:
            wait_until_idle()
            press_on_model()
            figures = {"full_ms": frame_ms(lambda frame: drag(frame, final=True))}
            figures["drag_ms"] = frame_ms(drag)
        drag(0)
        save_picture(SIZE, target.read(components=4))
        report(**figures)


if TASK == "launch":
    measure_launch()
else:
    measure_frames()
