"""Reads Excel and OpenDocument workbooks, by converting each sheet to text for the table reader."""

import json
import subprocess
import sys
import time
import zipfile
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from viewer.errors import FileError, printable, quoted
from viewer.logs.options import AmbiguousLog
from viewer.logs.pipeline import with_distinct_names
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.text.reader import read_text
from viewer.tracks.loaded_track import Fact, LoadedTrack

_CHILD_SCRIPT = Path(__file__).with_name("workbook_child.py")
_EXTENSION_BY_MEMBER = {
    "xl/workbook.xml": ".xlsx",
    "xl/workbook.bin": ".xlsb",
    "content.xml": ".ods",
}
_MAX_UNCOMPRESSED_BYTES = 2 * 10**9
_MAX_FAILURES_EXAMINED = 20

# The child process's allowances: a base, and more in proportion to the uncompressed size.
_BASE_MEMORY_BYTES = 10**9
_MEMORY_PER_BYTE = 10
_BASE_SECONDS = 20
_BYTES_PER_SECOND = 2e6


class _SheetFailure(NamedTuple):
    """Why a sheet gave no track, and how many bytes of text it has."""

    error: FileError
    size: int


def read(document: StructuredFile) -> list[LoadedTrack]:
    """Return the tracks of every sheet that holds an attitude, with any estimates last."""
    tracks: list[LoadedTrack] = []
    failures = []
    with TemporaryDirectory(prefix="trackball-", ignore_cleanup_errors=True) as folder:
        sheets = _convert_sheets(document, Path(folder))
        if not sheets:
            raise FileError("the workbook is empty")
        is_one_of_many = len(sheets) > 1
        for index, sheet in enumerate(sheets):
            text_path = Path(folder, str(index))
            try:
                tracks += _read_sheet_text(document, sheet, text_path, is_one_of_many)
            except FileError as error:
                if is_one_of_many:
                    error.args = (f"sheet {quoted(sheet)}: {error}",)
                failures.append(_SheetFailure(error, text_path.stat().st_size))
    if not tracks:
        # Explain the sheet that was most likely meant: one that a flag would open, or the largest.
        raise max(failures, key=lambda failure: (_needs_a_flag(failure.error), failure.size)).error
    # A sheet of notes or settings is no loss, but one that only needs a flag is.
    for failure in failures[:_MAX_FAILURES_EXAMINED]:
        if _needs_a_flag(failure.error):
            tracks[0].warnings.append(printable(str(failure.error)))
    tracks.sort(key=lambda loaded: loaded.role == "estimate")
    return with_distinct_names(tracks)


def _needs_a_flag(error: FileError) -> bool:
    """Return True if the error says that an option, such as --layout, would open the sheet."""
    return bool(isinstance(error, AmbiguousLog) and error.choices) or "--rate" in str(error)


def _read_sheet_text(
    document: StructuredFile, sheet: str, text_path: Path, is_one_of_many: bool
) -> list[LoadedTrack]:
    """Return the tracks in one converted sheet, named after it if there are other sheets."""
    with text_path.open("rb") as file:
        text_tracks = read_text(document.name, file, document.options, document.report)
    sheet = printable(sheet[:100])
    tracks = []
    for loaded in text_tracks:
        # These two describe the temporary text, and not the workbook.
        facts = [fact for fact in loaded.facts if fact.label not in ("encoding", "separator")]
        name = loaded.track_name
        if is_one_of_many:
            name = sheet if name == "attitude" else f"{sheet} {name}"
        tracks.append(replace(loaded, track_name=name, facts=[Fact("sheet", sheet), *facts]))
    return tracks


def _convert_sheets(document: StructuredFile, folder: Path) -> list[str]:
    """Write each non-empty sheet as text in `folder`, as 0, 1, …, and return the sheets' names."""
    extension, size = _identify(document.path)
    if size > _MAX_UNCOMPRESSED_BYTES:
        raise FileError(
            f"it unpacks to over {_MAX_UNCOMPRESSED_BYTES / 1e9:.0f} GB, the limit. Save it as CSV."
        )
    has_finished = _run_child(document, extension, size, folder)
    error = ""
    sheets: list[str] = []
    if has_finished:
        error, sheets = json.loads((folder / "result").read_text())
    if not has_finished or "Cell limit" in error:
        raise FileError(
            "the workbook is damaged, or has a cell very far from its table. Save the table as CSV."
        )
    if "Stream 'Workbook' not found" in error:
        raise FileError("this Office file is no workbook, or is protected by a password")
    if error:
        raise FileError(f"cannot read the workbook: {printable(error[:200])}")
    return sheets


def _run_child(document: StructuredFile, extension: str, size: int, folder: Path) -> bool:
    """Run `workbook_child.py`, and return False if it crashed or ran out of memory or time.

    It is a separate process because the library allocates every cell up to the farthest one, and
    aborts the process if it cannot.
    """
    max_memory = _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * size
    path = document.path.absolute()
    with subprocess.Popen(
        [sys.executable, "-P", _CHILD_SCRIPT, path, extension, folder, str(max_memory)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        try:
            deadline = time.monotonic() + _BASE_SECONDS + size / _BYTES_PER_SECOND
            while child.poll() is None and time.monotonic() < deadline:
                document.report(0.0)  # This lets the user cancel.
                time.sleep(0.01)
        finally:
            child.kill()
    return child.returncode == 0


def _identify(path: Path) -> tuple[str, int]:
    """Return the extension that a workbook's content calls for, and its uncompressed bytes."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return ".xls", path.stat().st_size
        try:
            members = zipfile.ZipFile(file).infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
            raise FileError(
                "this workbook or archive is damaged or cut short. "
                "Save or unpack it as CSV from a sound copy."
            ) from None
    uncompressed_bytes = sum(member.file_size for member in members)
    for member in members:
        if extension := _EXTENSION_BY_MEMBER.get(member.filename.lower()):
            return extension, uncompressed_bytes
    raise FileError("this is a zip archive, and no workbook. Unpack it, and open a log in it.")
