"""Writes a workbook's sheets as tab-separated text. `workbook.py` runs it as a child process."""

import json
import shutil
import sys
from datetime import date, datetime, time, timedelta
from enum import IntEnum
from pathlib import Path


class Outcome(IntEnum):
    """This process's exit status. Any other means that it crashed, or ran out of memory."""

    CONVERTED = 0
    UNREADABLE = 10
    PASSWORD = 11
    CANNOT_WRITE = 12


def cell_text(cell: object) -> str:
    """Return a cell's value as the table reader expects it, on one line and with no tabs."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, date):  # The library gives a time of exactly midnight as a date.
        return f"{cell.isoformat()}T00:00:00.000000"
    return str(cell).replace("\t", " ").replace("\r", " ").replace("\n", " ")


def write_sheets(path: Path, folder: Path) -> list[str]:
    """Write each non-empty sheet into `folder`, as 0, 1, …, and return the sheets' names."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    workbook = CalamineWorkbook.from_path(path)
    names: list[str] = []
    for metadata in workbook.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(metadata.name)
        if sheet.start is None:
            continue
        # Empty rows are written too, so that a line's number is its row's.
        with (folder / str(len(names))).open("w", encoding="utf-8", errors="replace") as file:
            for row in sheet.iter_rows():
                file.write("\t".join(map(cell_text, row)) + "\n")
        names.append(metadata.name)
    return names


def limit_memory(max_bytes: int) -> None:
    """On Linux, make this process fail, with no core dump, rather than use more memory."""
    if sys.platform == "linux":
        import resource

        _, hard_limit = resource.getrlimit(resource.RLIMIT_AS)
        if hard_limit >= 0:  # A negative limit is no limit.
            max_bytes = min(max_bytes, hard_limit)
        resource.setrlimit(resource.RLIMIT_AS, (max_bytes, hard_limit))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main(path: str, extension: str, folder: str, max_memory_bytes: str) -> Outcome:
    """Convert the workbook, and write the sheets' names as JSON to `folder`/sheets.

    The cause of a failure is printed, since there may be no room to write it.
    """
    limit_memory(int(max_memory_bytes))
    from python_calamine import PasswordError

    try:
        # The library goes by the extension, and the file's own may be wrong.
        copy = shutil.copyfile(path, Path(folder, f"book{extension}"))
        names = write_sheets(copy, Path(folder))
        Path(folder, "sheets").write_text(json.dumps(names))
    except PasswordError:
        return Outcome.PASSWORD
    except Exception as error:
        # The library raises OSError for a damaged file too, but without an error number.
        is_from_system = isinstance(error, OSError) and error.errno is not None
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        sys.stdout.buffer.write(cause[:200].encode(errors="replace"))
        return Outcome.CANNOT_WRITE if is_from_system else Outcome.UNREADABLE
    return Outcome.CONVERTED


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
