"""The commands that draw: the window, `render`, and a lesson in either."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from viewer.app import launch
from viewer.app.any_file import is_model
from viewer.app.setup import Setup
from viewer.arrays import Array
from viewer.cli.log_options import wishes_for
from viewer.control.actions.video import FRAME_RATES
from viewer.errors import UsageError, print_notes
from viewer.notation.summary import describe, plain
from viewer.rotation.frames import OPENGL, frame_named
from viewer.scene.state import State

_BAR = 30


def setup_from(arguments: Namespace) -> Setup:
    given = vars(arguments)
    frame = frame_named(arguments.frame) if arguments.frame else None
    orientation = None
    if arguments.orientation is not None:
        from viewer.notation.text import parse

        orientation = parse(arguments.orientation, frame or OPENGL)
        print_notes(*orientation.notes)
    files = tuple(Path(name) for name in arguments.files if name != "-")
    stdin, port = "-" in arguments.files, given.get("serial") is not None
    models = sum(map(is_model, files))
    if models and arguments.body:
        raise UsageError("--body is for a built-in model; give that or a model's file, not both")
    if (stdin or port) and (len(files) > models or (stdin and port) or "output" in given):
        raise UsageError("live lines need the window, and go with a model but with no other log")
    if arguments.scene not in (None, "attitude") and len(files) == models:
        print_notes(f"--scene {arguments.scene} needs a log with positions")
    if orientation and (len(files) > models or stdin or port):
        print_notes("a log sets the attitude itself, so --orientation has no effect")
    return Setup(
        files=files,
        orientation=orientation,
        frame=frame,
        mode=arguments.mode,
        trackball=arguments.trackball,
        gain=arguments.gain,
        theme=arguments.theme,
        view=arguments.view,
        size=arguments.size,
        ui=not (arguments.no_ui or given.get("transparent")),
        up=arguments.up,
        forward=arguments.forward,
        edges=arguments.edges,
        orthographic=arguments.orthographic,
        watch=given.get("watch", False),
        wishes=tuple(wishes_for(arguments, max(len(files) - models, 1))),
        scene=arguments.scene,
        stdin=stdin,
        serial=(arguments.serial or None, arguments.baud) if port else None,
    )


def open_window(setup: Setup, as_json: bool) -> None:
    state = launch.in_window(replace(setup, remembers=not as_json))
    if as_json:
        print(json.dumps(_summary(state)))


def record(setup: Setup, arguments: Namespace) -> None:
    path, given = arguments.output, vars(arguments)
    suffix, time = path.suffix.lower(), given.get("time")
    if suffix not in (".png", *FRAME_RATES):
        raise UsageError(f"{path}: the output must end in .png, .gif or .mp4")
    if suffix != ".png" and (given.get("transparent") or time is not None):
        raise UsageError("--transparent and --time are for a .png")
    if time is not None and not math.isfinite(time):
        raise UsageError("--time must be a number of seconds")
    if time is not None and all(map(is_model, setup.files)):
        raise UsageError("--time needs a log")
    with launch.offscreen(setup) as session:
        from viewer.app import recording
        from viewer.media import pictures

        session.transparent = given.get("transparent", False)
        if suffix == ".png":
            count = 1
            pictures.write_png(path, recording.still(session, time))
        else:
            fps = arguments.fps or FRAME_RATES[suffix]
            count, frames = recording.film(session, fps, arguments.speed)
            pictures.write_video(path, _with_progress(frames, count), fps)
        if arguments.json:
            print(json.dumps({**_summary(session.state), "output": str(path), "frames": count}))


def _summary(state: State) -> dict[str, Any]:
    attitude = state.scene.attitude
    forms = describe(attitude.numbers, attitude.frame)
    summary = {"mode": attitude.mode} | {k: forms[k] for k in ("frame", "wxyz", "ypr", "matrix")}
    if attitude.mode != "compare" and attitude.convention == attitude.frame.ypr:
        summary["ypr"] = plain(np.degrees(attitude.angles), 11)  # As shown: pitch may pass 90°.
    return summary


def _with_progress(frames: Iterator[Array], count: int) -> Iterator[Array]:
    """A bar that redraws itself on a terminal, and elsewhere is printed every fifth of the way."""
    terminal, shown = sys.stderr.isatty(), 0
    try:
        for done, frame in enumerate(frames, start=1):
            yield frame
            if terminal or 5 * done // count > shown:
                shown, bar = 5 * done // count, "#" * (_BAR * done // count)
                line = f"[{bar:<{_BAR}}] {done}/{count} frames"
                print(line, end="\r" if terminal else "\n", file=sys.stderr, flush=True)
    finally:
        if terminal:
            print(file=sys.stderr)
