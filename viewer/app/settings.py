"""The user's preferences, kept between runs as JSON. Nothing that is wrong with them is fatal.

Only what was changed in the window is written, over whatever the file holds by then. So a flag
is not remembered, two windows do not undo each other, and a later version's keys are kept.
"""

import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from viewer.errors import FileError, print_notes
from viewer.files.atomic import atomic_path
from viewer.scene.palette import THEMES
from viewer.scene.placed_model import AXES
from viewer.scene.preferences import STYLES, TEXT_SIZES, Preferences

VERSION = 1
_LARGEST = 1 << 20
_FOLDERS = {
    "linux": ("XDG_CONFIG_HOME", "~/.config"),
    "darwin": ("XDG_CONFIG_HOME", "~/Library/Application Support"),
    "win32": ("LOCALAPPDATA", "~/AppData/Local"),
}


def _list_of(count: int | None, sound: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: (
        type(value) is list and count in (None, len(value)) and all(map(sound, value))
    )


def _is_alignment(value: Any) -> bool:
    return _list_of(2, AXES.__contains__)(value) and value[0][1] != value[1][1]


# Each key, with what a sound value looks like.
_KEYS: dict[str, Callable[[Any], bool]] = {
    "theme": THEMES.__contains__,
    "text_size": TEXT_SIZES.__contains__,
    "window_size": _list_of(2, lambda side: type(side) is int and 200 <= side <= 16384),
    "trackball": STYLES.__contains__,
    "gain": lambda gain: type(gain) in (int, float) and 0 < gain <= 100,
    "recent": _list_of(None, lambda name: type(name) is str and "\0" not in name),
    "alignments": lambda value: type(value) is dict and all(map(_is_alignment, value.values())),
}


def settings_path() -> Path:
    """In the system's usual place. Importing a library for this would slow every launch."""
    variable, usual = _FOLDERS.get(sys.platform, _FOLDERS["linux"])
    told = Path(os.getenv(variable) or "")
    # Path.expanduser would raise where there is no home.
    folder = told if told.is_absolute() else os.path.expanduser(usual)  # noqa: PTH111
    return Path(folder, "trackball", "settings.json")


def load() -> Preferences:
    """A value that makes no sense is passed over, and the rest are kept."""
    stored, usual = _stored(), as_values(Preferences())
    if stored is None:
        print_notes(f"{settings_path()} cannot be read, so the usual settings are used")
    values = usual | {key: value for key, value in (stored or {}).items() if _is_sound(key, value)}
    preferences = Preferences(
        theme=values["theme"],
        text_size=float(values["text_size"]),
        window_size=tuple(values["window_size"]),
        recent=values["recent"],
        alignments={path: tuple(axes) for path, axes in values["alignments"].items()},
    )
    preferences.grip.style, preferences.grip.gain = values["trackball"], float(values["gain"])
    return preferences


def as_values(preferences: Preferences) -> dict[str, Any]:
    return {
        "theme": preferences.theme,
        "text_size": preferences.text_size,
        "window_size": list(preferences.window_size),
        "trackball": preferences.grip.style,
        "gain": preferences.grip.gain,
        "recent": list(preferences.recent),
        "alignments": {path: list(axes) for path, axes in preferences.alignments.items()},
    }


def save(before: dict[str, Any], preferences: Preferences) -> None:
    """Whatever differs from `before`, which `as_values` gave."""
    changed = {key: now for key, now in as_values(preferences).items() if now != before[key]}
    if not changed:
        return
    path, stored = settings_path(), _stored()
    if stored is None:
        with suppress(OSError):  # It may be a slip in an edit by hand.
            path.replace(path.with_suffix(".damaged.json"))
    elif "alignments" in changed and _is_sound("alignments", stored.get("alignments")):
        changed["alignments"] = stored["alignments"] | changed["alignments"]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as scratch:
            scratch.write_text(
                json.dumps({"version": VERSION} | (stored or {}) | changed, indent=1)
            )
    except OSError as error:
        cause = error if isinstance(error, FileError) else f"{path}: {error.strerror}"
        print_notes(f"the settings were not saved: {cause}")


def _is_sound(key: str, value: Any) -> bool:
    return key in _KEYS and _KEYS[key](value)


def _stored() -> dict[str, Any] | None:
    """None if the file is there but cannot be used."""
    path = settings_path()
    try:
        if not path.exists():
            return {}
        stored = json.loads(path.read_bytes()) if path.is_file() and _small(path) else None
    except (OSError, ValueError, RecursionError):
        return None
    return stored if isinstance(stored, dict) else None


def _small(path: Path) -> bool:
    return path.stat().st_size <= _LARGEST
