"""The names and numbers in one line, whether they come in pairs or as lists under a label."""

import re
from functools import lru_cache

from viewer.logs.columns.imu import find_sensors, triples
from viewer.logs.columns.names import attitude_groups
from viewer.logs.options import LAYOUTS
from viewer.logs.readers.text import firmware
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeKind

RAW = 9
"""The rank of a gyro and an accelerometer, below any attitude."""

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


Found = tuple[list[str], list[str], Vendor]


@lru_cache(maxsize=64)
def rank_of(header: tuple[str, ...]) -> int | None:
    groups = [group for group in attitude_groups(header) if not group.decoy]
    ranks = [
        list(AttitudeKind).index(group.kind) + 3 * (group.order == "unknown") for group in groups
    ]
    return min(ranks) if ranks else RAW if find_sensors(header).can_estimate else None


@lru_cache(maxsize=64)
def sensor_in(header: tuple[str, ...]) -> str:
    """The kind of the one sensor in a line, unless it repeats another in a chip's counts."""
    found = [each for each in triples(header) if "raw" not in each.stem]
    return found[0].kind if len(found) == 1 and found[0].kind in ("gyro", "force", "field") else ""


def as_pairs(text: str) -> Found | None:
    if ":" not in text and "=" not in text and len(_SPACED_PAIR.findall(text)) >= 3:
        text = _SPACED_PAIR.sub(r"\1:", text)
    pairs = list(PAIR.finditer(text))
    if sorted(pair[1].lower() for pair in pairs) == ["p", "r", "y"]:
        return [pair[1] for pair in pairs], [pair[2] for pair in pairs], firmware.LABELLED
    if len(pairs) < 3:
        return None
    if all(len(pair[1]) > 1 for pair in pairs) and not _SENSOR_UNIT.search(text, pairs[2].end()):
        return [pair[1] for pair in pairs], [pair[2] for pair in pairs], firmware.LABELLED
    names, title, end = [], "", 0
    for index, pair in enumerate(pairs):
        # In "Accel: x=1 y=2 z=3 m/s^2", the words before say what the parts are of.
        before = text[end : pair.start()]
        before = before if "(" in before else _SENSOR_UNIT.sub("", before)
        if words := re.findall(r"[^\W\d_][^\s:,|{]*|\([^\d()][^()]*\)", before):
            title = " ".join(words[-4:])
        names.append(f"{title} {pair[1]}".strip() if len(pair[1]) == 1 else pair[1])
        end = pair.end()
        if index >= 2 and (unit := _SENSOR_UNIT.match(text[end : end + 20].lstrip())):
            rate = " rate" if names[-1].lower().startswith("rot") else ""  # It is no attitude.
            names[-3:] = [f"{name}{rate} ({unit[0]})" for name in names[-3:]]
    source = firmware.BNO08X if "Rotation Vector - r:" in text else firmware.LABELLED
    return names, [pair[2] for pair in pairs], source


def as_lists(text: str) -> Found | None:
    """As in "Orientation: (0, 0, 0, 1), Acceleration: (0, 0, 9.8)"."""
    lists = _ONE_OF_LISTS.findall(text) if text.count(")") + text.count("]") > 1 else []
    if len(lists) < 2:
        return None
    pairs = PAIR.findall(text)
    names, cells = [name for name, _ in pairs], [cell for _, cell in pairs]
    for label, numbers in lists:
        some = numbers.replace(",", " ").split()
        parts = "xyz" if len(some) == 3 else range(len(some))
        stated = _NAMES.get(label.lower(), []) if label.lower() in LAYOUTS else []
        names += stated if len(stated) == len(some) else [f"{label} {part}" for part in parts]
        cells += some
    return (names, cells, firmware.LABELLED) if rank_of(tuple(names)) is not None else None


def as_list(text: str) -> Found | None:
    if not (match := _LIST.fullmatch(text)):
        return None
    label, cells = match["label"].lower().strip(), re.findall(r"[^,;\s()\[\]]+", match["numbers"])
    names = _NAMES.get(label) or re.findall(r"[^\W\d]+", label)
    if len(names) == len(cells) + 1:  # As in "Quaternion (x, y, z, w):".
        names = names[1:]
    if len(cells) == 3 and sensor_in(parts := tuple(f"{axis} {label}" for axis in "xyz")):
        names = list(parts)
    if unit := match["unit"] or ("deg" if label in ("ypr", "rpy") else None):
        names = [f"{name} ({unit})" for name in names]
    source = firmware.BNO055 if label == "quaternion" else firmware.LABELLED
    return (names, cells, source) if len(names) == len(cells) else None
