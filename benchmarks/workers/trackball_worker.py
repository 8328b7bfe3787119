"""`launch` is the real command in a real window; the rest drive the same session offscreen."""

import math
import sys
import time
from itertools import pairwise
from pathlib import Path
from threading import active_count
from typing import Any

from .common import MODEL, PICTURE, SIZE, TASK, finish, frame_ms, peak_mb, report, sway

FILES = [] if MODEL.endswith("airplane.glb") else [MODEL]
IS_LOG = MODEL.endswith(".ulg")
IDLE_SECONDS = FIRST_DRAG_SECONDS = 3


def save(size: tuple[int, int], rgba: bytes) -> None:
    from PIL import Image

    Image.frombytes("RGBA", size, rgba).transpose(Image.Transpose.FLIP_TOP_BOTTOM).save(PICTURE)


def launch() -> None:
    from viewer import cli

    figures: dict[str, float] = {}
    idle: dict[str, float] = {}
    first: list[bytes] = []

    def after_draw(session: Any, target: Any, drawn: bool) -> None:
        reached = {
            "shown_at": True,
            "usable_at": bool(session._layers),
            "whole_at": not session.canvas.reduced,
        }
        if drawn and not session.state.loading and reached.keys() - figures:
            finish()
            figures.update(
                {name: time.time() for name in reached.keys() - figures if reached[name]}
            )
            if not first:
                first.append(target.read(components=4))
        elif session.state.scene.timeline.playing and figures:  # It will never be idle.
            save(target.size, first[0])
            report(**figures)
        elif idle:
            idle["frames"] += drawn
            if (seconds := time.time() - idle["since"]) > IDLE_SECONDS:
                cpu = 100 * (time.process_time() - idle["cpu"]) / seconds
                save(target.size, first[0])
                report(**figures, peak_mb=peak_mb(), idle_cpu=cpu, idle_frames=idle["frames"])
        elif figures and not drawn and session.patience == math.inf and not session.canvas.busy:
            idle.update(since=time.time(), cpu=time.process_time(), frames=0)

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        """Hooks in when the command itself has imported its session, so no import is reordered."""
        session: Any = event == "exec" and getattr(
            sys.modules.get("viewer.app.session"), "Session", None
        )
        if session and not hasattr(session, "plain_draw"):
            session.plain_draw, session.draw = session.draw, watched

    def watched(session: Any, target: Any, final: bool = False) -> bool:
        after_draw(session, target, drawn := session.plain_draw(target, final))
        return drawn

    sys.addaudithook(watch)
    as_the_peers_stand_it = [] if IS_LOG else ["--up", "+y", "--forward", "+z"]
    cli.main([*FILES, *as_the_peers_stand_it])


def frames() -> None:
    from viewer.app import launch as launching
    from viewer.app.setup import Setup
    from viewer.control.input.events import ButtonEvent, MoveEvent

    mode, scene = "quaternion" if FILES else "euler", "follow" if IS_LOG else None
    setup = Setup(files=tuple(map(Path, FILES)), mode=mode, scene=scene)
    with launching.offscreen(setup, samples=0) as session:
        ctx, viewport = session._ctx, session.state.viewports[0]
        target, (x, y) = ctx.framebuffer(ctx.renderbuffer(SIZE)), viewport.centre

        def settle() -> None:
            session.advance(0)
            session.draw(target)
            while session.canvas.busy or session.patience < math.inf or active_count() > 1:
                time.sleep(0.01)
                session.advance(0.01)
                session.draw(target)

        def drag(frame: int, final: bool = False) -> None:
            session.advance(1 / 60)
            session.handle(MoveEvent(x + math.radians(sway(frame)) * viewport.ball_radius, y))
            session.draw(target, final)

        def grab() -> None:
            session.handle(MoveEvent(x, y))
            session.handle(ButtonEvent("Left", True))

        if TASK == "first-drag":  # From the moment that the first picture is there.
            session.advance(0)
            session.draw(target)
            finish()
            grab()
            ends = [time.perf_counter()]
            while ends[-1] < ends[0] + FIRST_DRAG_SECONDS:
                drag(len(ends))
                finish()
                ends.append(time.perf_counter())
            figures = {"slowest_ms": 1000 * max(b - a for a, b in pairwise(ends))}
        elif IS_LOG:
            session.state.scene.timeline.time = 400
            settle()
            session.state.scene.timeline.playing = True
            figures = {"drag_ms": frame_ms(drag)}
        else:
            settle()
            grab()
            figures = {"full_ms": frame_ms(lambda frame: drag(frame, final=True))}
            figures["drag_ms"] = frame_ms(drag)
        drag(0)
        save(SIZE, target.read(components=4))
        report(**figures)


launch() if TASK == "launch" else frames()
