"""Writes a workbook's sheets as tab-separated text. `workbook.py` runs it as a child process."""

import json
import shutil
import sys
from datetime import date, datetime, time, timedelta
from pathlib import Path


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


def main(path: str, extension: str, folder: str, max_memory_bytes: str) -> None:
    """Convert the workbook, and write [error message, sheet names] as JSON to `folder`/result."""
    limit_memory(int(max_memory_bytes))
    error_message = ""
    names = []
    try:
        # The library goes by the extension, and the file's own may be wrong.
        copy = shutil.copyfile(path, Path(folder, f"book{extension}"))
        names = write_sheets(copy, Path(folder))
    except Exception as error:
        error_message = str(error) or type(error).__name__
    Path(folder, "result").write_text(json.dumps([error_message, names]))


if __name__ == "__main__":
    main(*sys.argv[1:])
