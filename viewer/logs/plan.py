"""How a table is to be read, for files and live streams alike."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs import vendors
from viewer.logs.columns import column_prefix
from viewer.logs.columns.attitude import Choice, choose_columns
from viewer.logs.columns.layouts import layout_of
from viewer.logs.columns.names import Group, unit_in
from viewer.logs.columns.position import PositionColumns, find_places
from viewer.logs.export import stated_frame
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.options import ANGLE_UNITS, LogOptions
from viewer.logs.readers.text.table import Table
from viewer.logs.to_quaternions import to_quaternions
from viewer.logs.vendors import HELICAL, Vendor
from viewer.rotation import quaternion
from viewer.rotation.frames import get_frame
from viewer.tracks.loaded_track import Fact


@dataclass(frozen=True, eq=False)
class Plan:
    table: Table
    source: Vendor
    kind: str
    columns: tuple[int, ...]
    """In the order w x y z, yaw pitch roll, or a matrix by rows."""
    angle_unit: str | None
    frame: str
    facts: list[Fact]
    notices: list[str]
    inverted: bool = False
    owner: str = ""
    places: PositionColumns | None = None

    @property
    def layout(self) -> str:
        usual = {"quaternion": "wxyz", "angles": "ypr", "matrix": "matrix"}
        return layout_of(Group(self.kind, self.columns)) or usual[self.kind]

    def quaternions(self, rows: Array) -> Array:
        """Body to world, whichever way the rows are stored."""
        if self.kind == "angles":
            rows = rows * np.multiply(self.source.signs, self.source.angle_scale)
        euler = self.source.euler or get_frame(self.frame).ypr
        found = to_quaternions(self.kind, rows, self.angle_unit, euler)
        return quaternion.conjugate(found) if self.inverted else found

    def assuming(self, unit: str, because: str = "") -> "Plan":
        if self.kind != "angles" or self.angle_unit:
            return self
        fact = Fact("units", ANGLE_UNITS[unit] + because, assumed=True)
        return replace(self, angle_unit=unit, facts=[*self.facts, fact])

    def in_frame(self, name: str) -> "Plan":
        """The same numbers, known by now to be in another frame."""
        facts = [replace(f, value=name) if f.label == "frame" else f for f in self.facts]
        return replace(self, frame=name, facts=facts)

    def assuming_degrees(self) -> "Plan":
        return self.assuming("deg")


def make_plan(table: Table, options: LogOptions, source: Vendor | None = None) -> Plan:
    """For the main attitude."""
    return make_plans(table, options, source)[0]


def make_plans(table: Table, options: LogOptions, source: Vendor | None = None) -> list[Plan]:
    """One for each attitude in the table, the main one first."""
    table, source = vendors.source_of(table, source)
    choices = choose_columns(table, source, options)
    choices, more = choices[:MAX_TRACKS], choices[MAX_TRACKS:]
    places = find_places(table, choices[0].source, [choice.group for choice in choices])
    frame = frame_of(table, choices[0], places[0], options)
    plans = [_plan(table, choices[0], places[0], frame, options)]
    plans[0].notices.extend([f"only the first {MAX_TRACKS} attitudes were read"] * bool(more))
    for choice, place in zip(choices[1:], places[1:], strict=True):
        same = choice.group.kind == plans[0].kind
        own = frame if same else frame_of(table, choice, place, options)
        try:
            plans.append(_plan(table, choice, place, own, options))
        except FileError as error:
            plans[0].notices.append(f"left out a track: {error}")
    return plans


def frame_of(
    table: Table, choice: Choice, places: PositionColumns | None, options: LogOptions
) -> Fact:
    source = choice.source
    fixed = stated_frame(table.preamble) or (source.frame if source.fixes_frame else None)
    certain = options.frame or fixed or options.default_frame
    is_vector = options.layout == "rotvec"
    usual = source.frame or ("enu" if is_vector else _usual_frame(table, choice.group, places))
    return Fact("frame", certain or usual, assumed=not certain)


def _usual_frame(table: Table, group: Group, places: PositionColumns | None) -> str:
    """z is up, but yaw, pitch and roll are a pilot's, unless a robot's place is beside them."""
    said = column_prefix.words(table.names[group.columns[0]])
    if named := {"ned", "enu", "nwu"}.intersection(said):
        return min(named)
    if places and places.axes == "ned":
        return "ned"
    if group.kind != "angles" or "z" in said:
        return "enu"
    if places and not (places.axes or places.is_flat) and not {"heading", "hdg"}.intersection(said):
        heights = table.sample[:, places.columns[2]]
        return "ned" if np.sum(heights < 0) > np.sum(heights >= 0) else "enu"
    return "ned"


def _usual_unit(table: Table, group: Group, source: Vendor) -> str | None:
    """People convert radians and keep the names. Only a heading runs on past a whole turn."""
    too_large = (np.abs(table.sample[:, group.columns]) > (50, 7, 7)).any(axis=1)
    return (
        None
        if 10 * too_large.sum() > len(table.sample) and source.angle_unit == "rad"
        else source.angle_unit
    )


def _plan(
    table: Table, choice: Choice, places: PositionColumns | None, frame: Fact, options: LogOptions
) -> Plan:
    group, source = choice.group, choice.source
    notices = [choice.notice] if choice.notice else []
    shuffled = choice.order.endswith("as listed")
    names = [table.header[i] for i in (group.columns if shuffled else sorted(group.columns))]
    facts = [
        Fact("columns", ", ".join(names), assumed=not table.named and source is vendors.TUM),
        Fact("order", choice.order, assumed=group.order != "named"),
        frame,
    ]
    unit = None
    if group.kind == "angles":
        if options.columns and options.layout and (source.euler or source.signs != (1, 1, 1)):
            source = replace(source, signs=(1, 1, 1), euler=None, doubt="")
            notices.append(f"the angles are read as --layout says, not as {source.name} has them")
        if options.layout == "rotvec":
            source = replace(source, signs=(1, 1, 1), euler=HELICAL, doubt="")
        units = {unit_in(table.names[i], list(ANGLE_UNITS)) for i in group.columns} - {None}
        if len(units) > 1 and not options.angle_unit:
            raise FileError(f"{', '.join(names)} mix degrees and radians. Convert them to one.")
        unit = options.angle_unit or next(iter(units), None) or _usual_unit(table, group, source)
        euler = source.euler or get_frame(frame.value).ypr
        facts = [fact for fact in facts if fact.label != "order" or euler is not HELICAL]
        facts.append(Fact("angles", str(euler), frame.assumed))
        facts += [Fact("convention", source.doubt, assumed=True)] * bool(source.doubt)
        facts += [Fact("units", ANGLE_UNITS[unit])] if unit else []
    inverted = group.kind in source.inverted if options.invert is None else options.invert
    facts += [Fact("sense", "world to body, now undone")] * inverted
    return Plan(
        table, source, group.kind, group.columns, unit, frame.value, facts, notices, inverted,
        group.owner, places,
    )  # fmt: skip
