"""Finds the names and numbers in one line, in pairs or as lists under a label."""

import re
from functools import lru_cache
from typing import NamedTuple

from viewer.logs.columns.imu import find_sensors, triples
from viewer.logs.columns.names import attitude_groups
from viewer.logs.options import LAYOUTS
from viewer.logs.readers.text import firmware
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeKind

RAW = 9
"""The rank of a gyro and an accelerometer, below any attitude."""
_RANK_OF_UNKNOWN_ORDER = 3  # Added, so that any attitude whose order is known comes first.
_MAX_TITLE_WORDS = 4

_NUMBER = r"[-+−]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
PAIR = re.compile(
    rf"(?i)(?<!\w)([^\W\d][\w.]{{0,60}}+(?: ?\([^\d()]{{0,12}}\))?) *[:=]\s*({_NUMBER})(?![.\d])"
)
_SPACED_PAIR = re.compile(r"(?i)\b(yaw|pitch|roll|heading) (?=[-+.]?\d)")
_LIST = re.compile(
    r"(?i)[^\w#%/]*(?P<label>[^\W\d](?:[^\d:=\[]|(?<=\^)2){0,40}?)(?: ?[:=,]| )[\s(\[]*+"
    r"(?P<numbers>[-+−.\d][-+−.\de,;\s()\[\]]*+)(?P<unit>(?:rad|deg)(?:/s)?|m/s\^2|dps|uT)?[\s}]*"
)
_ONE_OF_LISTS = re.compile(
    r"(?i)(?<!\w)([a-z][a-z_ ]{1,30}?) ?[:=] ?[(\[]([-+−.\de, ]{5,120})[)\]]"
)
_SENSOR_UNIT = re.compile(r"(?i)\b(m/s\^?[2²]|(?:rad|deg)\w*/s\w*|dps|rps|[uµμ]T)\b|°/s")
_ENTRIES = [f"m{row}{column}" for row in "123" for column in "123"]
# The names of the numbers in a list that has one of these labels.
_NAMES = {
    "wxyz": ["w", "x", "y", "z"],
    "xyzw": ["x", "y", "z", "w"],
    "ypr": ["yaw", "pitch", "roll"],
    "rpy": ["roll", "pitch", "yaw"],
    "matrix": _ENTRIES,
    "quaternion": ["q0", "q1", "q2", "q3"],
    "quat": ["q0", "q1", "q2", "q3"],
    "q": ["q0", "q1", "q2", "q3"],
    "orientation": ["angle x", "angle y", "angle z"],
    "euler": ["angle x", "angle y", "angle z"],
    "euler angle": ["angle x", "angle y", "angle z"],
    "euler angles": ["angle x", "angle y", "angle z"],
}


class NamedCells(NamedTuple):
    """The numbers in a line, as they are written, and the name of each."""

    names: list[str]
    cells: list[str]
    vendor: Vendor = firmware.LABELLED


@lru_cache(maxsize=64)
def rank_of(header: tuple[str, ...]) -> int | None:
    """Return how good a source of attitude these names are, 0 being best, or None if no source."""
    ranks = []
    for group in attitude_groups(header):
        if not group.decoy:
            penalty = _RANK_OF_UNKNOWN_ORDER if group.order == "unknown" else 0
            ranks.append(list(AttitudeKind).index(group.kind) + penalty)
    if ranks:
        return min(ranks)
    return RAW if find_sensors(header).can_estimate else None


@lru_cache(maxsize=64)
def sensor_in(header: tuple[str, ...]) -> str:
    """Return the kind of the one sensor in a line, unless it repeats another in a chip's counts."""
    found = [each for each in triples(header) if "raw" not in each.stem]
    return found[0].kind if len(found) == 1 and found[0].kind in ("gyro", "force", "field") else ""


def as_pairs(text: str) -> NamedCells | None:
    """Return the cells of a line such as "qW: 1 qX: 0 qY: 0 qZ: 0"."""
    if ":" not in text and "=" not in text and len(_SPACED_PAIR.findall(text)) >= 3:
        text = _SPACED_PAIR.sub(r"\1:", text)
    pairs = list(PAIR.finditer(text))
    if len(pairs) < 3:
        return None
    names = [pair[1] for pair in pairs]
    cells = [pair[2] for pair in pairs]
    if sorted(map(str.lower, names)) == ["p", "r", "y"]:
        return NamedCells(names, cells)
    if all(len(name) > 1 for name in names) and not _SENSOR_UNIT.search(text, pairs[2].end()):
        return NamedCells(names, cells)
    vendor = firmware.BNO08X if "Rotation Vector - r:" in text else firmware.LABELLED
    return NamedCells(_full_names(text, pairs), cells, vendor)


def _full_names(text: str, pairs: list[re.Match[str]]) -> list[str]:
    """Return the names in "Accel: x=1 y=2 z=3 m/s^2" with the title before and the unit after."""
    names = []
    title = ""
    end = 0
    for pair in pairs:
        before = text[end : pair.start()]
        if "(" not in before:
            before = _SENSOR_UNIT.sub("", before)
        if words := re.findall(r"[^\W\d_][^\s:,|{]*|\([^\d()][^()]*\)", before):
            title = " ".join(words[-_MAX_TITLE_WORDS:])
        names.append(f"{title} {pair[1]}".strip() if len(pair[1]) == 1 else pair[1])
        end = pair.end()
        if len(names) >= 3 and (unit := _SENSOR_UNIT.match(text[end : end + 20].lstrip())):
            rate = " rate" if names[-1].lower().startswith("rot") else ""  # It is no attitude.
            names[-3:] = [f"{name}{rate} ({unit[0]})" for name in names[-3:]]
    return names


def as_lists(text: str) -> NamedCells | None:
    """Return the cells of a line such as "Orientation: (0, 0, 0, 1), Acceleration: (0, 0, 9.8)"."""
    if text.count(")") + text.count("]") < 2:
        return None
    lists = _ONE_OF_LISTS.findall(text)
    if len(lists) < 2:
        return None
    pairs = PAIR.findall(text)
    names = [name for name, _ in pairs]
    cells = [cell for _, cell in pairs]
    for label, list_text in lists:
        numbers = list_text.replace(",", " ").split()
        stated_names = _NAMES.get(label.lower(), []) if label.lower() in LAYOUTS else []
        if len(stated_names) == len(numbers):
            names += stated_names
        else:
            parts = "xyz" if len(numbers) == 3 else range(len(numbers))
            names += [f"{label} {part}" for part in parts]
        cells += numbers
    return NamedCells(names, cells) if rank_of(tuple(names)) is not None else None


def as_list(text: str) -> NamedCells | None:
    """Return the cells of a line such as "Yaw, Pitch, Roll: 30, 10, 5"."""
    if not (match := _LIST.fullmatch(text)):
        return None
    label = match["label"].lower().strip()
    cells = re.findall(r"[^,;\s()\[\]]+", match["numbers"])
    names = _NAMES.get(label) or re.findall(r"[^\W\d]+", label)
    if len(names) == len(cells) + 1:  # As in "Quaternion (x, y, z, w):".
        names = names[1:]
    if len(cells) == 3 and sensor_in(parts := tuple(f"{axis} {label}" for axis in "xyz")):
        names = list(parts)
    if unit := match["unit"] or ("deg" if label in ("ypr", "rpy") else None):
        names = [f"{name} ({unit})" for name in names]
    vendor = firmware.BNO055 if label == "quaternion" else firmware.LABELLED
    return NamedCells(names, cells, vendor) if len(names) == len(cells) else None
