"""Reads a file that may be a model or a log."""

from collections.abc import Callable
from pathlib import Path

from viewer import logs, models
from viewer.errors import FileError
from viewer.scene.model import Model
from viewer.tracks.loaded_track import LogFile


def is_model(path: Path) -> bool:
    """Return True if the file's extension is that of a 3D model. The file is not opened."""
    return path.name.lower().endswith(models.KNOWN_SUFFIXES)


def read_model_or_log(
    path: Path, options: logs.LogOptions, progress: Callable[[float], None] | None = None
) -> Model | LogFile:
    """Read a file as a model if it has a model's extension, and otherwise as a log.

    `progress` is called with the fraction that has been read. If a file with an unfamiliar
    extension is no log, it may have been meant as a model, so the error lists their extensions.
    """
    if is_model(path):
        return models.read_model(path, progress)
    try:
        return logs.read_log_file(path, options, progress)
    except (logs.AmbiguousLog, logs.UnsupportedFormat):
        raise
    except FileError as error:
        has_log_extension = path.suffix.lower() in ("", *logs.SUFFIXES)
        is_unreadable = isinstance(error.__cause__, OSError)
        if has_log_extension or is_unreadable:
            raise
        raise FileError(
            f"{error}\nIt is neither an attitude log nor a known kind of model. "
            f"Models end in {' '.join(models.SUFFIXES)}"
        ) from error
