"""Finds and reads the files that a model names. Only ordinary local files are ever opened."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from viewer.models import limits
from viewer.models.context import ReadContext, check_limit

# Merely asking whether a share exists makes Windows log in to its host.
_REMOTE = re.compile(r"(?i)[a-z][a-z0-9+.-]+://|/[/?]")


class Unavailable(Exception):
    """Why a named file cannot be had, in words that follow its name."""


def read_companion(
    reading: ReadContext, name: str, folders: Sequence[Path] = (), otherwise: str = ""
) -> tuple[Path, bytes]:
    """Read the file of this name, from `folders` or the model's own, and note it as a source."""
    name = name.strip().strip('"').replace("\\", "/")
    name = re.sub(r"(?i)^file:(//(localhost)?(?=/|[a-z]:))?(/(?=[a-z]:))?", "", name)
    remote = _REMOTE.match(name)
    base = name.rpartition("/")[2]
    # Paths from the author's machine rarely survive, but the file is often near the model.
    guesses = [base, f"textures/{base}", f"../textures/{base}", otherwise]
    for guess in filter(None, guesses if remote else [name, *guesses]):
        for folder in (*folders, reading.path.parent):
            if path := _locate(folder, guess):
                return path, _read(reading, path)
    if remote:
        raise Unavailable("is a URL or a network share, which is never fetched")
    raise Unavailable("was not found")


def _locate(folder: Path, name: str) -> Path | None:
    """The path as written, or else with each step matched whatever its case."""
    with suppress(OSError, ValueError):
        if (folder / name).exists():
            return folder / name
        for step in Path(name).parts:
            if not (folder / step).exists():
                step = min(e.name for e in folder.iterdir() if _folded(e.name) & _folded(step))
            folder /= step
        return folder
    return None


def _folded(name: str) -> set[str]:
    """The name without case or accents' composition, as UTF-8 and as a legacy archive left it."""
    spellings = (name, os.fsencode(name).decode("windows-1252", errors="replace"))
    return {unicodedata.normalize("NFC", spelling).casefold() for spelling in spellings}


def _read(reading: ReadContext, path: Path) -> bytes:
    if not path.is_file():
        raise Unavailable("is a folder, a device or a pipe, and was not opened")
    try:
        size = path.stat().st_size
        check_limit(limits.FILE_SIZE, size)
        with path.open("rb") as file:
            data = file.read(size)  # The system's endless pseudo-files claim a size of zero.
    except OSError as error:
        raise Unavailable(f"cannot be read: {error.strerror}") from error
    if path not in reading.sources:
        reading.sources.append(path)
    return data
