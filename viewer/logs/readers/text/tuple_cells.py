"""Expands cells that hold whole vectors, as Python and Unity print them: "(0.1, 0.2, 0.3)"."""

import re

from viewer.logs.columns.names import attitude_groups

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VECTOR = re.compile(rf'"?[(\[] *+({_NUMBER}(?:(?:, *+| ++){_NUMBER}){{2,3}}) *+[)\]]"?')
_COMPONENTS = {3: "xyz", 4: "0123"}
_CELL_WITH_A_NUMBER = re.compile(r"(?:^|[,;\t])[ \"]*[-+.]?\d")


def expand_vectors(data: bytes) -> bytes:
    """Return the table with a column for each component, if only that gives it an attitude."""
    first, second, *_ = [*data[:20_000].decode(errors="ignore").split("\n", 2), ""]
    separator = next((mark for mark in ";\t," if mark in first), None)
    if not separator or not _VECTOR.search(second) or _CELL_WITH_A_NUMBER.search(first):
        return data
    names = [name.strip(' "') for name in first.split(separator)]
    # Each vector becomes a zero byte for each component, so that its commas split no cell.
    cells = _VECTOR.sub(lambda found: "\0" * len(_parts(found)), second).split(separator)
    if len(cells) != len(names) or attitude_groups(names):
        return data
    header = [
        f"{name} {part}".strip()
        for name, cell in zip(names, cells, strict=True)
        for part in _COMPONENTS.get(cell.count("\0"), [""])
    ]
    if not attitude_groups(header):
        return data
    rows = data.decode(errors="replace").partition("\n")[2]
    rows = _VECTOR.sub(lambda found: separator.join(_parts(found)), rows)
    return f"{separator.join(header)}\n{rows}".encode()


def _parts(vector: re.Match[str]) -> list[str]:
    return vector[1].replace(",", " ").split()
