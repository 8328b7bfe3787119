"""Writes a workbook's sheets as tab-separated text. `workbook.py` runs it as a child process."""

import json
import shutil
import sys
from datetime import date, datetime, time, timedelta
from pathlib import Path


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        return repr(cell.total_seconds())
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, date):  # So comes a moment at midnight.
        return f"{cell.isoformat()}T00:00:00.000000"
    return str(cell).replace("\t", " ").replace("\r", " ").replace("\n", " ")


def write_sheets(path: Path, folder: Path) -> list[str]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book, names = CalamineWorkbook.from_path(path), list[str]()
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None:
            continue
        # Empty rows come as they are, so that a line's number is its row's.
        with (folder / str(len(names))).open("w", encoding="utf-8", errors="replace") as file:
            for row in sheet.iter_rows():
                file.write("\t".join(map(cell_text, row)) + "\n")
        names.append(about.name)
    return names


def main(path: str, suffix: str, folder: str, memory: str) -> None:
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(
            resource.RLIMIT_AS, (int(memory) if hard < 0 else min(int(memory), hard), hard)
        )
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    result: tuple[str, list[str]]
    try:
        # The library goes by the ending, which may be wrong.
        copy = shutil.copyfile(path, Path(folder, f"book{suffix}"))
        result = "", write_sheets(copy, Path(folder))
    except Exception as error:
        result = str(error) or type(error).__name__, []
    Path(folder, "result").write_text(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
