"""Trackball, a viewer for 3D orientation. These names are its whole Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from viewer.api.comparison import diff
    from viewer.api.viewing import render, show
    from viewer.api.window import Window
    from viewer.rotation.rotation import Rotation
    from viewer.tracks.track import Track

__all__ = ["Rotation", "Track", "Window", "diff", "render", "show"]

_HOMES = {
    "Rotation": "rotation.rotation",
    "Track": "tracks.track",
    "Window": "api.window",
    "diff": "api.comparison",
    "render": "api.viewing",
    "show": "api.viewing",
}


def __getattr__(name: str) -> object:
    # Imported on first use, so that the command line loads only what its command needs.
    if name not in _HOMES:
        raise AttributeError(f"module 'viewer' has no attribute '{name}'")
    return getattr(import_module(f"viewer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*__all__, *globals()})
