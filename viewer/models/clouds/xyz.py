"""Points as lines of text: XYZ, and Leica's PTS, which has a count above each scan."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from viewer.arrays import Array
from viewer.models import limits
from viewer.models.build_mesh import add_mesh
from viewer.models.clouds.points import painted
from viewer.models.context import BadModel, ReadContext, check_limit, cut_short
from viewer.models.tokenizer import Tokens, text_blocks
from viewer.scene.model import Node

NUMBER = re.compile(rb"(?i)[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf)")
CELL = re.compile(rb"""[^\s;|,"']+""")
COUNT = re.compile(rb"(?m)^[ \t]*(\d{1,15})[ \t]*$")
MOLECULE = re.compile(rb"\s*\d+[ \t]*\n.*\n[ \t]*[A-Z][a-z]?(?:[ \t]+[-+]?\d\S*){3}")
_LONGEST_HEADER = 100_000
NAMES = {
    "red": "r", "green": "g", "blue": "b", "rf": "r", "gf": "g", "bf": "b", "intensity": "i",
    "scalar_intensity": "i", "easting": "x", "northing": "y", "elevation": "z", "height": "z",
    "normal_x": "nx", "normal_y": "ny", "normal_z": "nz",
}  # fmt: skip


def read(reading: ReadContext) -> Node:
    above, table = _table(reading)
    names, width = _names(above), table.shape[1]
    last = CELL.findall(above.strip().rpartition(b"\n")[2].partition(b"#")[0])
    if len(last) >= width and sum(bool(NUMBER.fullmatch(cell)) for cell in last) >= width - 1:
        reading.warn("the line above its first point is left out, as it is not all numbers")
    named = {"x", "y", "z"} <= set(names)
    if named and len(names) != width:
        reading.warn(f"its header has {len(names)} names for {width} numbers, and is not followed")
    if not named or len(names) != width:
        names = _likely_names(reading, table[:: 1 + len(table) // 2000])

    def columns(wanted: str) -> Array | None:
        if not set(wanted.split()) <= set(names):
            return None
        return table[:, [names.index(name) for name in wanted.split()]]

    root, positions, intensity = Node(), columns("x y z"), columns("i")
    assert positions is not None
    colors = painted(columns("r g b"), None if intensity is None else intensity[:, 0])
    add_mesh(reading, root, positions, None, normals=columns("nx ny nz"), colors=colors)
    return root


def _table(reading: ReadContext) -> tuple[bytes, Array]:
    """The text above the points, and a row for each point."""
    above = b""
    blocks: list[Array] = []
    separators, width, claimed, points = b"", 0, 0, 0
    for text, line in text_blocks(reading):
        text = text.replace(b'","', b" ")  # Quoted cells may have commas of their own.
        text = text.replace("−".encode(), b"-")
        if not separators:
            if MOLECULE.match(text):
                raise BadModel("it is a molecule in chemistry's XYZ format, not a point cloud")
            if not (first := _first_point(text)):
                if len(above := above + text) > _LONGEST_HEADER:
                    break
                continue
            above, text = above + text[: first.start()], text[first.start() :]
            line = 1 + above.count(b"\n")
            claimed = sum(map(int, COUNT.findall(above)[-1:]))
            separators = b";|\"'" + (b"" if _has_decimal_commas(first[0]) else b",")
        words = Tokens(text.translate(bytes.maketrans(separators, b" " * len(separators))), line)
        firsts, counts = words.lines()
        if claimed:  # The next scan's count.
            claimed += int(np.nan_to_num(words.numbers(firsts[counts == 1])).clip(0, 1e15).sum())
            firsts, counts = firsts[counts > 1], counts[counts > 1]
        if not len(counts):
            continue
        width = width or int(counts[0])
        if len(odd := np.flatnonzero((counts != width) | (counts < 3))):
            cause = f"it has {counts[odd[0]]} numbers, and each point needs {max(width, 3)}"
            raise words.error(words.starts[firsts[odd[0]]], f"{cause}. Is the file cut short?")
        check_limit(limits.PRIMITIVES, points := points + len(firsts))
        blocks.append(words.numbers(firsts[:, None] + np.arange(width)))
    if not blocks:
        raise BadModel("not a point cloud: no line has three numbers or more, and nothing else")
    if points < claimed:
        raise cut_short(f"it claims {claimed:,} points, and holds {points:,}")
    return above, np.concatenate(blocks)


def _first_point(text: bytes) -> re.Match[bytes] | None:
    """The first line that holds three numbers or more, and nothing else."""
    for line in re.finditer(rb"[^\n]+", text):
        cells = CELL.findall(line[0].partition(b"#")[0])
        if len(cells) >= 3 and all(map(NUMBER.fullmatch, cells)):
            return line
    return None


def _has_decimal_commas(line: bytes) -> bool:
    cells = re.findall(rb"[^\s;|]+", line)
    return len(cells) >= 3 and not any(b"," in (cell[:1], cell[-1:]) for cell in cells)


def _names(above: bytes) -> list[str]:
    """From the last line with letters. CloudCompare writes `//X Y Z R G B`."""
    lines = [line for line in above.lower().split(b"\n") if re.search(b"[a-z]", line)]
    header = re.sub(r"\(.*?\)|\[.*?\]", "", lines[-1][:4096].decode("latin-1")) if lines else ""
    return [NAMES.get(name, name) for name in re.findall(r"\w+", header)]


def _likely_names(reading: ReadContext, table: Array) -> list[str]:
    """x, y and z come first. Normals have length 1, and colours are bytes or fractions."""
    names = ["x", "y", "z"] + [""] * (table.shape[1] - 3)
    table = table[np.isfinite(table).all(axis=1)]

    def claim(triple: str, starts: list[int], fits: Callable[[Array], bool]) -> None:
        for start in starts:
            place = slice(start, start + 3)
            if names[place] == [""] * 3 and len(table) and fits(table[:, place]):
                names[place] = triple.split()
                return

    def are_colors(values: Array) -> bool:
        top = values.max()
        return values.min() >= 0 and (top <= 1 or (top <= 65535 and not (values % 1).any()))

    def are_normals(values: Array) -> bool:
        lengths = np.linalg.norm(values, axis=1)
        return bool(np.mean(np.abs(lengths - 1) < 0.02) > 0.9)

    claim("nx ny nz", [3, 4, 6, 7], are_normals)
    # Four spare columns are intensity and then colour, unless the last is an alpha that is full.
    alpha = table.shape[1] == 7 and np.isin(table[:, 6], (1, 255)).all()
    leads = names.count("") == 4 and (not alpha or reading.path.suffix.lower() == ".pts")
    claim("r g b", [4, 3, 6, 7] if leads else [3, 4, 6, 7], are_colors)
    if names[3:4] == [""]:
        names[3] = "i"
    return names
