"""`show` and `render`: the viewer, from Python."""

from functools import partial
from typing import Any

from viewer.api import add_bodies
from viewer.api.arguments import setup_for
from viewer.app import launch
from viewer.app.setup import Setup
from viewer.arrays import Array
from viewer.rotation import type_checks
from viewer.rotation.frames import frame_named
from viewer.rotation.rotation import Rotation
from viewer.tracks.track import Track


class _Unsaid(str):
    """A default that can be told from the same word, given."""


_OPENGL = _Unsaid("opengl")


def show(
    model: Any = None,
    orientation: Any = None,
    *,
    frame: str = _OPENGL,
    mode: str = "quaternion",
    view: str = "iso",
    size: tuple[int, int] = (1280, 720),
    ui: bool = True,
    up: str | None = None,
    forward: str | None = None,
    trackball: str = "sphere",
    gain: float = 1.0,
    body: str | None = None,
    scene: str | None = None,
    theme: str = "dark",
) -> Rotation:
    """Open the window, and return the orientation that it is closed on, written in `frame`.

    `model` is a path, `(vertices, faces)` arrays or a trimesh object, and may be left out.
    `orientation` is a `Rotation`, a SciPy `Rotation`, text such as "ypr: 30 10 5", an array of
    rotations, a `Track`, or a dictionary of these by name. With no `frame`, rotations that are
    shown beside a track are in its frame. The other arguments are those of the command line.
    """
    setup = _setup(
        model, orientation, frame, mode=mode, view=view, size=size, ui=ui, up=up, forward=forward,
        trackball=trackball, gain=None if gain is None else type_checks.number(gain, "gain"),
        body=body, scene=scene, theme=theme, follows=True,
    )  # fmt: skip
    return frame_named(frame).from_opengl(launch.in_window(setup).scene.attitude.orientation)


def render(
    model: Any = None,
    orientation: Any = None,
    *,
    frame: str = _OPENGL,
    mode: str = "quaternion",
    view: str = "iso",
    size: tuple[int, int] = (1280, 720),
    ui: bool = False,
    up: str | None = None,
    forward: str | None = None,
    transparent: bool = False,
    body: str | None = None,
    scene: str | None = None,
    theme: str = "dark",
) -> Array:
    """Draw with no window: uint8 (height, width, 3), top row first; RGBA if `transparent`.

    The arguments are those of `show`. With `ui=True`, the guides and the panel are drawn too.
    """
    transparent = type_checks.flag(transparent, "transparent", optional=True)
    setup = _setup(
        model, orientation, frame, mode=mode, view=view, size=size, ui=ui, up=up, forward=forward,
        body=body, scene=scene, theme=theme, follows=False,
    )  # fmt: skip
    with launch.offscreen(setup) as session:
        session.transparent = transparent
        return session.pixels()


def _setup(
    model: Any, orientation: Any, frame: str, ui: bool, follows: bool, **options: Any
) -> Setup:
    """If it `follows`, a track with positions is ridden along with, as a log in a window is."""
    if add_bodies.is_orientation(model):
        if orientation is not None:
            raise TypeError(
                "the first of two arguments is the model; to show several things together, "
                "name them: {'a': a, 'b': b}"
            )
        model, orientation = None, model
    given = add_bodies.by_label(orientation)
    tracks = [each for each in given.values() if isinstance(each, Track)]
    named = frame_named(tracks[0].frame if tracks and frame is _OPENGL else frame)
    cast: add_bodies.Cast = {}
    for label, each in given.items():
        cast[label] = add_bodies.understood(each, label, named)
    if follows and any(track.positions is not None for track in tracks):
        options["scene"] = options["scene"] or "follow"
    return setup_for(
        model,
        frame=named,
        orientation=add_bodies.first_pose(cast),
        then=partial(add_bodies.stage, cast),
        ui=type_checks.flag(ui, "ui", optional=True),
        **options,
    )
