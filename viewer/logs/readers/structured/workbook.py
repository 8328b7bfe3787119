"""Workbooks, as the tables that their sheets hold."""

import json
import subprocess
import sys
import time
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from viewer.errors import FileError, printable
from viewer.logs.options import AmbiguousLog
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile, quoted
from viewer.logs.readers.text.reader import read_text
from viewer.tracks.loaded_track import Fact, LoadedTrack

MOST_UNPACKED = 2 * 10**9
_CHILD = Path(__file__).with_name("workbook_child.py")
_KINDS = {"xl/workbook.xml": ".xlsx", "xl/workbook.bin": ".xlsb", "content.xml": ".ods"}


def read(document: StructuredFile) -> list[LoadedTrack]:
    with TemporaryDirectory(prefix="trackball-", ignore_cleanup_errors=True) as folder:
        sheets = _unpack(document, Path(folder))
        if not sheets:
            raise FileError("the workbook is empty")
        logs, faults = [], []
        for index, name in enumerate(sheets):
            try:
                logs += _tracks(document, name, Path(folder, str(index)), len(sheets) > 1)
            except FileError as fault:
                fault.args = (f"sheet {quoted(name)}: {fault}",) if len(sheets) > 1 else fault.args
                faults.append((Path(folder, str(index)).stat().st_size, name, fault))
    if not logs:
        raise max(faults, key=lambda each: (_needs_a_flag(each[2]), each[0]))[2]
    # Notes and settings are no loss, but a sheet that only needs a flag is.
    logs[0].notices.extend(
        printable(str(fault)) for *_, fault in faults[:20] if _needs_a_flag(fault)
    )
    logs.sort(key=lambda log: log.role == "estimate")
    if len({log.track_name for log in logs}) == len(logs):
        return logs
    return poses.each_of(("", partial(list, [log])) for log in logs)


def _needs_a_flag(fault: FileError) -> bool:
    return bool(isinstance(fault, AmbiguousLog) and fault.choices) or "--rate" in str(fault)


def _tracks(
    document: StructuredFile, sheet: str, text: Path, is_one_of_many: bool
) -> list[LoadedTrack]:
    with text.open("rb") as file:
        logs = read_text(document.name, file, document.options, document.report)
    sheet = printable(sheet[:100])
    for index, log in enumerate(logs):
        facts = [fact for fact in log.facts if fact.label not in ("encoding", "separator")]
        name = log.track_name
        if is_one_of_many:
            name = sheet if name == "attitude" else f"{sheet} {name}"
        logs[index] = replace(log, track_name=name, facts=[Fact("sheet", sheet), *facts])
    return logs


def _unpack(document: StructuredFile, folder: Path) -> list[str]:
    """Has each sheet that is not empty written as text, under its number. Returns their names."""
    suffix, size = _kind(document.path)
    if size > MOST_UNPACKED:
        raise FileError(
            f"it unpacks to over {MOST_UNPACKED / 1e9:.0f} GB, the limit. Save it as CSV."
        )
    # The library sets aside room for every cell up to the farthest, and aborts if it cannot.
    memory, seconds = 10**9 + 10 * size, 20 + size / 2e6
    with subprocess.Popen(
        [sys.executable, "-P", _CHILD, document.path.absolute(), suffix, folder, str(memory)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        try:
            deadline = time.monotonic() + seconds
            while child.poll() is None and time.monotonic() < deadline:
                document.report(0.0)
                time.sleep(0.01)
        finally:
            child.kill()
    error, sheets = ("", []) if child.returncode else json.loads((folder / "result").read_text())
    if child.returncode or "Cell limit" in error:
        raise FileError(
            "the workbook is damaged, or has a cell very far from its table. Save the table as CSV."
        )
    if "Stream 'Workbook' not found" in error:
        raise FileError("this Office file is no workbook, or is protected by a password")
    if error:
        raise FileError(f"cannot read the workbook: {printable(error[:200])}")
    return sheets


def _kind(path: Path) -> tuple[str, int]:
    """The ending that it should have, and its size when unpacked."""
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
    for member in members:
        if suffix := _KINDS.get(member.filename.lower()):
            return suffix, sum(each.file_size for each in members)
    raise FileError("this is a zip archive, and no workbook. Unpack it, and open a log in it.")
