"""Writes tracks as Trackball's CSV or as TUM, and reads the comment lines above such a CSV.

The comments hold no separator, so a spreadsheet keeps each in one cell. Neither file holds any
text that came from another.
"""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, UsageError, printable
from viewer.files.atomic import atomic_path
from viewer.rotation.frames import FRAMES, get_frame
from viewer.rotation.interpolation import METHODS
from viewer.tracks.track import Track

VERSIONS = ("1", "2")
"""Version 2 adds positions, and the frames that version 1 had no name for."""
_FRAMES_OF_VERSION_1 = ("opengl", "ned", "enu", "nwu", "zup", "unity", "camera")
_ROWS_AT_ONCE = 50_000


def write_track(path: Path, track: Track) -> None:
    """Write Trackball's CSV, in the oldest version that can hold the track, for older releases."""
    columns = [track.times, track.rotations.as_quat("wxyz")]
    header = "time (s),qw,qx,qy,qz"
    if track.positions is not None:
        columns.append(track.positions)
        header += ",tx,ty,tz"
    version = 1 if track.positions is None and track.frame in _FRAMES_OF_VERSION_1 else 2
    top = (
        f"# trackball track version: {version}\n"
        f"# frame: {track.frame}\n"
        f"# interpolation: {track.interpolation}\n"
        f"{header}\n"
    )
    _write(path, top, np.column_stack(columns), ",")


def write_tum(path: Path, track: Track) -> list[str]:
    """Write a TUM file. Return a warning if positions were missing, since every row needs one."""
    table = np.zeros((len(track), 8))
    table[:, 0], table[:, 4:] = track.times, track.rotations.as_quat("xyzw")
    warnings = []
    if track.positions is None:
        warnings.append("the track has no positions, so tx, ty and tz are 0")
    else:
        table[:, 1:4] = track.positions
        table = table[~np.isnan(table[:, 1])]
        if lost := len(track) - len(table):
            warnings.append(f"left out {lost:,} samples that have no position; .csv keeps them")
    _write(path, f"# frame: {track.frame}\n# timestamp tx ty tz qx qy qz qw\n", table, " ")
    return warnings


WRITERS: dict[str, Callable[[Path, Track], list[str] | None]] = {
    ".csv": write_track,
    ".tum": write_tum,
}


def writer_for(path: Path) -> Callable[[Path, Track], list[str] | None]:
    """Return the function that writes a track to a file with this extension."""
    if path.suffix.lower() not in WRITERS:
        raise UsageError(f"{printable(str(path))}: a track is written as {' or '.join(WRITERS)}")
    return WRITERS[path.suffix.lower()]


def _write(path: Path, top: str, table: Array, separator: str) -> None:
    """Write `top` and then the rows, with just enough digits to come back to the last bit."""
    with atomic_path(Path(path)) as scratch, scratch.open("w", encoding="ascii", newline="") as out:
        out.write(top)
        for first in range(0, len(table), _ROWS_AT_ONCE):
            rows = table[first : first + _ROWS_AT_ONCE].tolist()
            out.writelines(separator.join(map(repr, row)) + "\n" for row in rows)


def stated(key: str, preamble: str) -> str | None:
    """Return the value in a line such as "# frame: ned" above a table, in lower case."""
    line = re.search(rf"(?im)^[^\w\n]*{key}[ \t]*[:=][^\w\n]*(\w[\w./-]*)", preamble)
    return line[1].lower() if line else None


def stated_frame(preamble: str) -> str | None:
    """Return the frame that the text above a table names, if it is a known one."""
    try:
        return get_frame(stated(r"(?:frame|coordinate\W*system)", preamble) or "").name
    except UsageError:
        return None


def saved_interpolation(preamble: str) -> str | None:
    """Return the interpolation of a track that Trackball saved, or None for any other file.

    Raises FileError if its version is too new, or its comment lines are damaged.
    """
    version = stated(r"trackball\W+track\W+version", preamble)
    if version is None:
        return None
    if version not in VERSIONS:
        raise FileError(
            f"this track has format version {printable(version[:20])}, and this Trackball reads "
            f"up to version {VERSIONS[-1]}. Upgrade Trackball to open it."
        )
    if not stated_frame(preamble):
        names = ", ".join(FRAMES)
        raise FileError(f"the '# frame:' line of a track must be a pair, or name one of {names}")
    if (interpolation := stated("interpolation", preamble)) not in METHODS:
        names = ", ".join(METHODS)
        raise FileError(f"the '# interpolation:' line of a track must name one of {names}")
    return interpolation
