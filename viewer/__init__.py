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

_DEFINING_MODULES = {
    "Rotation": "rotation.rotation",
    "Track": "tracks.track",
    "Window": "api.window",
    "diff": "api.comparison",
    "render": "api.viewing",
    "show": "api.viewing",
}


def __getattr__(name: str) -> object:
    """Import a public name on first use, so that a command loads only the modules it needs."""
    if name not in _DEFINING_MODULES:
        raise AttributeError(f"module 'viewer' has no attribute '{name}'")
    return getattr(import_module(f"viewer.{_DEFINING_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*__all__, *globals()})
