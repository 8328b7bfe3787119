"""Reads a file that may be a model or a log."""

from collections.abc import Callable
from pathlib import Path

from viewer import logs, models
from viewer.errors import FileError, printable
from viewer.scene.model import Model
from viewer.tracks.loaded_track import LogFile


def is_model(path: Path) -> bool:
    return path.name.lower().endswith(models.KNOWN_SUFFIXES)


def read_any(
    path: Path, options: logs.LogOptions, progress: Callable[[float], None] | None = None
) -> Model | LogFile:
    """Models are known by their ending, and logs by their content."""
    if is_model(path):
        return models.read_model(path, progress)
    try:
        return logs.read_log_file(path, options, progress)
    except logs.AmbiguousLog:
        raise
    except FileError as error:
        if path.suffix.lower() in ("", *logs.SUFFIXES) or isinstance(error.__cause__, OSError):
            raise
        cause = str(error).removeprefix(f"{printable(str(path))}: ")
        raise FileError(
            f"{printable(str(path))}: neither an attitude log nor a known kind of model: {cause}\n"
            f"Models end in {' '.join(models.SUFFIXES)}"
        ) from error
