"""OpenSim's storage files: a column of w,x,y,z for each sensor, or a model's coordinates."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from viewer.errors import FileError, printable
from viewer.logs.options import ANGLE_UNITS
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile, check_tracks, quoted
from viewer.logs.readers.structured.vendors import OPENSIM, OPENSIM_MODEL
from viewer.rotation.euler import Convention
from viewer.tracks.loaded_track import Fact, LoadedTrack

_CELL = re.compile(r'[^\s,;"~\[\]]+')
# The endings of a free body's three angles and three shifts, and the axes of those angles.
_FREE = (
    ("tilt list rotation tx ty tz", "zxy"),  # The gait models' pelvis, and the shoulder's thorax.
    ("rx ry rz tx ty tz", "xyz"),
    ("rotX rotY rotZ transX transY transZ", "xyz"),
    ("Ox Oy Oz X Y Z", "xyz"),  # Every body, from the BodyKinematics analysis.
)
_COORDINATE = re.compile(r"([^/]+)_([A-Za-z]+)(?:/value)?$")
# These have the coordinates' very columns, and only the title or the file's name tells.
_TITLE = re.compile(r"(speeds|velocities|accelerations|positionerrors|inverse dynamics|actuator)")
_NAME = re.compile(r"(?i)(?:^|_)(u|dudt|qd+ot|tau|perr)(?:_filtered)?\.sto$")


def read(document: StructuredFile) -> list[LoadedTrack] | None:
    """None for a table of plain numbers that has no free body."""
    lines = (
        (number, line)
        for number, line in document.lines()
        if _CELL.search(line) and not line.startswith("#")
    )
    stated = {}
    for _, line in lines:
        key, _, value = (part.strip(' \t",;.') for part in line[:200].lower().partition("="))
        if key == "endheader":
            break
        stated[key] = value
    else:
        raise FileError("this OpenSim table has no line 'endheader'")
    header = next(lines, (0, ""))[1]
    cells = header.split("\t") if "\t" in header else _CELL.findall(header)
    names = [name for cell in cells if (name := cell.strip(' "'))]
    kind = stated.get("datatype", "double")
    if kind == "quaternion":
        return _sensors(document, names[1:], lines)
    if re.match(r"(unit|spatial)?vec", kind):
        raise FileError("this OpenSim table holds vectors. Open one with DataType=Quaternion.")
    if document.options.columns or not (bodies := _free_bodies(names)):
        return None
    if other := _TITLE.match(next(iter(stated), "")) or _NAME.search(document.path.name):
        raise FileError(
            f"this OpenSim table ({quoted(other[1])}) holds rates, forces or errors, not angles. "
            "Open the coordinates: a .mot, or the file that ends in _q.sto or _pos_global.sto."
        )
    return _bodies(document, names, bodies, lines, stated)


def _sensors(
    document: StructuredFile, names: list[str], lines: Iterator[tuple[int, str]]
) -> list[LoadedTrack]:
    check_tracks(len(names), "columns")
    rows = poses.RowBuffer(1 + 4 * len(names))
    for number, line in lines:
        rows.add(number, _CELL.findall(line))
    if not names or not rows:
        raise FileError("this OpenSim table has no rows of quaternions")
    values = rows.values

    def track(index: int, name: str) -> LoadedTrack:
        columns = {poses.TIME: values[:, 0]} | poses.named(poses.WXYZ, values[:, 1 + 4 * index :])
        return poses.make_track(document, OPENSIM, columns, name, lines=rows.lines)

    return poses.each_of((name, partial(track, i, name)) for i, name in enumerate(names))


def _free_bodies(names: list[str]) -> dict[str, tuple[list[int | None], str]]:
    """Those whose place in the world does not depend on the model's file: their columns and axes.

    A pelvis that walks in a plane leaves out what it cannot do. Any other must have all six.
    """
    found: dict[str, dict[str, int]] = {}
    for index, name in enumerate(names):
        if match := _COORDINATE.search(name[-200:]):
            found.setdefault(match[1], {}).setdefault(match[2], index)
    bodies = {}
    for body, parts in found.items():
        for endings, axes in _FREE:
            columns = [parts.get(ending) for ending in endings.split()]
            if None not in columns or (body == "pelvis" and axes == "zxy" and columns[0]):
                bodies[body] = columns, axes
    bodies.pop("ground", None)
    check_tracks(len(bodies), "bodies")
    return bodies


def _bodies(
    document: StructuredFile,
    names: list[str],
    bodies: dict[str, tuple[list[int | None], str]],
    lines: Iterator[tuple[int, str]],
    stated: dict[str, str],
) -> list[LoadedTrack]:
    wanted = [0, *(i for columns, _ in bodies.values() for i in columns)]
    rows = poses.RowBuffer(len(wanted))
    for number, line in lines:
        cells = line.split()
        if len(cells) == 1:  # A spreadsheet has saved it.
            cells = line.split(";" if ";" in line else ",")
        whole = len(cells) >= len(names)
        rows.add(number, [0.0 if i is None else cells[i] for i in wanted] if whole else ())
    if not rows:
        raise FileError("there are no rows under the header")
    times, values = rows.values[:, 0], rows.values[:, 1:].reshape(len(rows), -1, 6)
    # BodyKinematics writes inDegrees=no above degrees, but says the truth in words.
    said = "yes" if "angles are in degrees" in stated else stated.get("indegrees", "")
    told = document.options.angle_unit or {"yes": "deg", "no": "rad"}.get(said)
    unit = told or ("deg" if (np.abs(values[..., :3]) > np.pi).any() else "rad")

    def track(index: int, body: str) -> LoadedTrack:
        (used, axes), angles = bodies[body], values[:, index, :3]
        convention = Convention(axes, intrinsic=True)
        turns = convention.to_quaternion(np.radians(angles) if unit == "deg" else angles)
        columns = {poses.TIME: times} | poses.named(poses.WXYZ, turns)
        columns |= poses.named(poses.POSITION, values[:, index, 3:])
        facts = [
            Fact("columns", printable(", ".join(names[i][-80:] for i in used[:3] if i))),
            Fact("order", f"angles, {convention}, as in the usual models", assumed=True),
            Fact("units", ANGLE_UNITS[unit], assumed=not told),
        ]
        return poses.make_track(
            document, OPENSIM_MODEL, columns, body, lines=rows.lines, facts=facts
        )

    return poses.each_of((body, partial(track, i, body)) for i, body in enumerate(bodies))
