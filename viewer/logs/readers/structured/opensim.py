"""Reads OpenSim's .sto and .mot files: a quaternion for each sensor, or a model's coordinates."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable, quoted
from viewer.logs.options import ANGLE_UNITS
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import NumberedLines, StructuredFile, check_track_count
from viewer.logs.readers.structured.vendors import OPENSIM, OPENSIM_MODEL
from viewer.rotation.euler import Convention
from viewer.tracks.loaded_track import Fact, LoadedTrack

_CELL = re.compile(r'[^\s,;"~\[\]]+')
_VECTOR_TYPE = re.compile(r"(unit|spatial)?vec")
_COORDINATE_NAME = re.compile(r"(?P<body>[^/]+)_(?P<suffix>[A-Za-z]+)(?:/value)?$")
# The suffixes of a free body's three angles and three translations, and the axes of those angles.
_FREE_BODY_LAYOUTS = (
    ("tilt list rotation tx ty tz", "zxy"),  # The gait models' pelvis, and the shoulder's thorax.
    ("rx ry rz tx ty tz", "xyz"),
    ("rotX rotY rotZ transX transY transZ", "xyz"),
    ("Ox Oy Oz X Y Z", "xyz"),  # Every body, from the BodyKinematics analysis.
)
# Tables of rates, forces and errors have the same columns as coordinates. Only these differ.
_NOT_ANGLES_TITLE = re.compile(
    r"(speeds|velocities|accelerations|positionerrors|inverse dynamics|actuator)"
)
_NOT_ANGLES_FILE_NAME = re.compile(r"(?i)(?:^|_)(u|dudt|qd+ot|tau|perr)(?:_filtered)?\.sto$")


class _FreeBody(NamedTuple):
    """A body whose pose in the world can be read without the model's own file."""

    columns: list[int | None]
    """The columns of its three angles and three translations, with None for any left out."""
    axes: str
    """The intrinsic axes of the angles, such as "zxy"."""


def read(document: StructuredFile) -> list[LoadedTrack] | None:
    """Return a track for each sensor or free body, or None to leave it to the table reader."""
    lines = (
        (line_number, line)
        for line_number, line in document.lines()
        if _CELL.search(line) and not line.startswith("#")
    )
    metadata = _parse_metadata(lines)
    names = _parse_column_names(lines)
    data_type = metadata.get("datatype", "double")
    if data_type == "quaternion":
        return _read_sensors(document, names[1:], lines)
    if _VECTOR_TYPE.match(data_type):
        raise FileError("this OpenSim table holds vectors. Open one with DataType=Quaternion.")
    if document.options.columns:
        return None
    bodies = _find_free_bodies(names)
    if not bodies:
        return None
    title = next(iter(metadata), "")
    if match := _NOT_ANGLES_TITLE.match(title) or _NOT_ANGLES_FILE_NAME.search(document.path.name):
        raise FileError(
            f"this OpenSim table ({quoted(match[1])}) holds rates, forces or errors, not angles. "
            "Open the coordinates: a .mot, or the file that ends in _q.sto or _pos_global.sto."
        )
    return _read_bodies(document, names, bodies, lines, metadata)


def _parse_metadata(lines: NumberedLines) -> dict[str, str]:
    """Consume the lines up to `endheader`, and return their keys and values in lower case.

    A line with no "=", such as the title, is a key with an empty value.
    """
    metadata: dict[str, str] = {}
    for _, line in lines:
        key, _, value = (part.strip(' \t",;.') for part in line[:200].lower().partition("="))
        if key == "endheader":
            return metadata
        metadata[key] = value
    raise FileError("this OpenSim table has no line 'endheader'")


def _parse_column_names(lines: NumberedLines) -> list[str]:
    """Consume the next line, and return the names in it. Between tabs, they may have spaces."""
    _, line = next(lines, (0, ""))
    cells = line.split("\t") if "\t" in line else _CELL.findall(line)
    names = [cell.strip(' "') for cell in cells]
    return [name for name in names if name]


def _read_sensors(
    document: StructuredFile, names: list[str], lines: NumberedLines
) -> list[LoadedTrack]:
    """Return a track for each sensor. A row is a time, and then w, x, y and z for each name."""
    check_track_count(len(names), "columns")
    rows = poses.RowBuffer(1 + 4 * len(names))
    for line_number, line in lines:
        rows.add(line_number, _CELL.findall(line))
    if not names or not rows:
        raise FileError("this OpenSim table has no rows of quaternions")
    values = rows.values

    def build_track(index: int, name: str) -> LoadedTrack:
        wxyz = values[:, 1 + 4 * index : 5 + 4 * index]
        columns = {poses.TIME: values[:, 0]} | poses.name_columns(poses.WXYZ, wxyz)
        return poses.make_track(document, OPENSIM, columns, name, line_numbers=rows.line_numbers)

    return poses.collect_tracks(
        (name, partial(build_track, index, name)) for index, name in enumerate(names)
    )


def _find_free_bodies(names: list[str]) -> dict[str, _FreeBody]:
    """Return the free bodies in the columns, by name.

    A body must have all six coordinates, except a pelvis: one that walks in a plane has fewer.
    """
    coordinates: dict[str, dict[str, int]] = {}  # For each body, the column of each suffix.
    for column, name in enumerate(names):
        if match := _COORDINATE_NAME.search(name[-200:]):
            coordinates.setdefault(match["body"], {}).setdefault(match["suffix"], column)
    bodies = {}
    for body, column_by_suffix in coordinates.items():
        for suffixes, axes in _FREE_BODY_LAYOUTS:
            columns = [column_by_suffix.get(suffix) for suffix in suffixes.split()]
            is_tilting_pelvis = body == "pelvis" and axes == "zxy" and bool(columns[0])
            if None not in columns or is_tilting_pelvis:
                bodies[body] = _FreeBody(columns, axes)
    bodies.pop("ground", None)
    check_track_count(len(bodies), "bodies")
    return bodies


def _read_bodies(
    document: StructuredFile,
    names: list[str],
    bodies: dict[str, _FreeBody],
    lines: NumberedLines,
    metadata: dict[str, str],
) -> list[LoadedTrack]:
    """Return a track for each free body, from the rows of coordinates in `lines`."""
    wanted_columns: list[int | None] = [0]
    for body in bodies.values():
        wanted_columns += body.columns
    rows = _parse_rows(lines, wanted_columns, len(names))
    values = rows.values
    times = values[:, 0]
    coordinates = values[:, 1:].reshape(len(rows), len(bodies), 6)
    unit, unit_is_assumed = _find_angle_unit(document, metadata, coordinates[..., :3])

    def build_track(index: int, name: str) -> LoadedTrack:
        body = bodies[name]
        angles = coordinates[:, index, :3]
        convention = Convention(body.axes, intrinsic=True)
        wxyz = convention.to_quaternion(np.radians(angles) if unit == "deg" else angles)
        columns = {poses.TIME: times} | poses.name_columns(poses.WXYZ, wxyz)
        columns |= poses.name_columns(poses.POSITION, coordinates[:, index, 3:])
        angle_names = [names[column][-80:] for column in body.columns[:3] if column]
        facts = [
            Fact("columns", printable(", ".join(angle_names))),
            Fact("order", f"angles, {convention}, as in the usual models", assumed=True),
            Fact("units", ANGLE_UNITS[unit], assumed=unit_is_assumed),
        ]
        return poses.make_track(
            document, OPENSIM_MODEL, columns, name, line_numbers=rows.line_numbers, facts=facts
        )

    return poses.collect_tracks(
        (name, partial(build_track, index, name)) for index, name in enumerate(bodies)
    )


def _parse_rows(lines: NumberedLines, columns: list[int | None], width: int) -> poses.RowBuffer:
    """Return these columns of each line, with 0 for None. A line of under `width` cells is NaN."""
    rows = poses.RowBuffer(len(columns))
    for line_number, line in lines:
        cells = line.split()
        if len(cells) == 1:  # A spreadsheet has saved it.
            cells = line.split(";" if ";" in line else ",")
        if len(cells) >= width:
            rows.add(line_number, [0.0 if column is None else cells[column] for column in columns])
        else:
            rows.add(line_number, ())
    if not rows:
        raise FileError("there are no rows under the header")
    return rows


def _find_angle_unit(
    document: StructuredFile, metadata: dict[str, str], angles: Array
) -> tuple[str, bool]:
    """Return "deg" or "rad", and whether that had to be assumed from the size of the angles."""
    if document.options.angle_unit:
        return document.options.angle_unit, False
    # BodyKinematics writes inDegrees=no above degrees, but states the truth in a sentence.
    if "angles are in degrees" in metadata or metadata.get("indegrees") == "yes":
        return "deg", False
    if metadata.get("indegrees") == "no":
        return "rad", False
    unit = "deg" if (np.abs(angles) > np.pi).any() else "rad"
    return unit, True
