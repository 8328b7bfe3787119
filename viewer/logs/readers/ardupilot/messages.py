"""What the messages of a DataFlash log mean, whether they came as bytes or as text."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from pymavlink import mavutil

from viewer.arrays import Array
from viewer.logs.readers import autopilot, autopilot_axes
from viewer.logs.readers.autopilot import REFERENCE, AttitudeFields, ImuFields, PositionFields
from viewer.logs.readers.binary_vendors import DATAFLASH, SDLOG2
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns, nothing
from viewer.logs.readers.progress import ReadProgress
from viewer.logs.readers.resampling import BORROWED, borrow_clock, changes, held
from viewer.tracks.loaded_track import Fact

_ANGLES, _DEGREES = "Yaw Pitch Roll", (1, 1, 1)
_FILTERS = ("XKF1", "XKF6", "NKF1", "NKF6", "EKF1")


def _fix(message: str) -> PositionFields:
    return PositionFields(message, "Lat Lng Alt", _DEGREES, {"Status": 3, "placed": 1})


def _filtered(message: str) -> PositionFields:
    return PositionFields(message, "PN PE PD", least={"placed": 1})


_VEHICLE = (_fix("POS"), _fix("GPS"), *map(_filtered, _FILTERS))
_ROWS = (
    AttitudeFields("ATT", _ANGLES, _VEHICLE),
    AttitudeFields("ANG", _ANGLES, _VEHICLE),
    *(AttitudeFields(name, _ANGLES, (_filtered(name), *_VEHICLE[:2])) for name in _FILTERS),
    AttitudeFields("AHR2", _ANGLES, [_fix("AHR2")]),
    AttitudeFields("VISP", _ANGLES, [PositionFields("VISP", "PX PY PZ")]),
    AttitudeFields("SIM", _ANGLES, [_fix("SIM")], "truth"),
    # The RollIn, PitchIn and YawIn of the oldest logs are the pilot's sticks, and no setpoint.
    AttitudeFields("ATT", "DesYaw DesPitch DesRoll", role="setpoint", name="desired"),
)
_SDLOG2_ROWS = (
    AttitudeFields(
        "ATT", _ANGLES, [PositionFields(name, "Lat Lon Alt", _DEGREES) for name in ("GPOS", "GPS")]
    ),
    AttitudeFields("ATSP", "YawSP PitchSP RollSP", role="setpoint"),
)
_RAW = ImuFields("IMU", "GyrX GyrY GyrZ AccX AccY AccZ", _VEHICLE)
_MESSAGES = {"MODE", "ORGN", "TIME", *autopilot.named_in(*_ROWS, *_SDLOG2_ROWS)}

_VEHICLES = {"Copter": 2, "Plane": 1, "Rover": 10, "Sub": 12, "Tracker": 5, "Blimp": 7}  # MAV_TYPE
_FIRMWARE = re.compile(rf"({'|'.join(_VEHICLES)}) V?\d")
# For a log that has lost its first words: a parameter that only this vehicle has.
_PARAMETERS = {"RTL_LOIT_TIME": "Copter", "MPC_XY_P": "Copter", "KFF_RDDRMIX": "Plane"}


@dataclass
class DataflashContents:
    """What either reader finds."""

    size: int
    tables: dict[str, MessageColumns] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    mode_names: list[str] = field(default_factory=list)
    """Text may name the modes. Mode −1 is then the first of these, −2 the second, and so on."""
    firmware: str = ""
    hinted: str = ""

    def wants(self, name: str) -> bool:
        return name in _MESSAGES or (name == _RAW.message and self.size <= autopilot.WITH_SENSORS)

    def hear(self, text: str) -> None:
        """Any words of the log that may tell the vehicle."""
        if not self.firmware and (match := _FIRMWARE.search(text)):
            self.firmware = match[1]
        self.hinted = self.hinted or next((v for k, v in _PARAMETERS.items() if k in text), "")


def attitudes(contents: DataflashContents, reading: ReadProgress) -> list[AttitudeSeries]:
    tables = {name: table for name, table in contents.tables.items() if len(table)}
    clock = _set_clocks(tables)
    _place_filters(tables)
    _place_backup(tables.get("AHR2"))
    messages = {(name, i): part for name, table in tables.items() for i, part in _instances(table)}
    kind = _VEHICLES.get(contents.firmware or contents.hinted)
    body = "quadcopter" if kind in autopilot.ROTORCRAFT else "airplane"
    if {"TIME", "ATSP"} <= contents.defined:
        found = autopilot.find(_SDLOG2_ROWS, messages, replace(SDLOG2, body=body))
    else:
        source = replace(DATAFLASH, body=body)
        found = autopilot.find(_ROWS, messages, source)
        found += autopilot.estimate(_RAW, messages, source, found)
    if not found:
        raise nothing("the log holds no ATT messages, nor an estimator's attitude", reading.notices)

    names = (mavutil.mode_mapping_bynumber(kind) or {}) | {
        -1 - i: name for i, name in enumerate(contents.mode_names)
    }
    for series in found:
        series.facts += [clock] if clock and series.message.clock == BORROWED else []
        if (mode := tables.get("MODE")) and "Mode" in mode.fields:
            began = changes(series.message, mode, mode.fields["Mode"])
            series.modes = [(row, names.get(n, f"Mode {n}")) for row, n in began]
        if series.name == "desired" and kind not in autopilot.ROTORCRAFT:
            # A plane's controller has no heading to hold, and logs 0.
            autopilot_axes.add_heading(series, found[0], series.message.fields["DesYaw"] == 0)
    estimators = [each for each in found[1:] if each.name[:4] in (*_FILTERS, "AHR2")]
    if estimators and kind not in autopilot.ROTORCRAFT:
        autopilot_axes.hovering_to_airframe(found, estimators[0])
    return found


def _instances(table: MessageColumns) -> list[tuple[int, MessageColumns]]:
    """Newer logs hold every filter's core, or every receiver, in one message."""
    numbers = table.fields.get("C", table.fields.get("I"))
    if numbers is None:
        return [(0, table)]
    return [(i, table.only(numbers == i)) for i in range(8) if (numbers == i).any()]


def _place_filters(tables: dict[str, MessageColumns]) -> None:
    """A filter's position is from its origin, and is of use beside GPS only if that is logged."""
    origin = tables.get("ORGN")
    if origin and origin.has(("Type", "Lat", "Lng", "Alt")):
        origin = origin.only(origin.fields["Type"] == 0)
    else:
        origin = None
    fixes = any(
        np.any(tables[name].fields.get("Lat", 0)) for name in ("POS", "GPS") if name in tables
    )
    for table in (tables[name] for name in _FILTERS if name in tables):
        if table.has(("PN", "PE")):
            moved = np.logical_or.accumulate(table.stacked(("PN", "PE")).any(axis=1))
            table.fields["placed"] = moved & (bool(origin) or not fixes)
        if origin:
            fix = held(table, origin, origin.stacked(("Lat", "Lng", "Alt")))
            table.fields |= dict(zip(REFERENCE, fix.T, strict=True))


def _place_backup(table: MessageColumns | None) -> None:
    """Until home is set, its height is above the ground, and not the sea."""
    if table and "Alt" in table.fields:
        leaps = np.flatnonzero(np.abs(np.diff(table.fields["Alt"])) > 50)
        table.fields["placed"] = np.arange(len(table)) > (leaps[0] if len(leaps) else -1)


def _set_clocks(tables: dict[str, MessageColumns]) -> Fact | None:
    """Returns how the times were found, if the attitude has none of its own."""
    for name, table in tables.items():
        # In an old GPS message, TimeMS is the time of the week, and T the autopilot's.
        known = {"TimeUS": 10**6, "StartTime": 10**6, "T" if name == "GPS" else "TimeMS": 1000}
        table.clock = next((clock for clock in known if clock in table.fields), "")
        table.ticks = known.get(table.clock, 1)
    main, fact = next((tables[row.message] for row in _ROWS if row.message in tables), None), None
    if main and not main.clock:
        if timer := next((n for n in ("TIME", "IMU") if n in tables and tables[n].clock), None):
            for table in (table for table in tables.values() if not table.clock):
                table.fields[BORROWED] = held(table, tables[timer], tables[timer].seconds)
                table.clock = BORROWED
            return Fact("time", f"that of the {timer} message before each")
        if (gps := tables.get("GPS")) and (seconds := _paced(main, gps)) is not None:
            main.fields[BORROWED], main.clock = seconds, BORROWED
            fact = Fact("time", "evenly, at the pace of GPS", assumed=True)
        else:
            for table in tables.values():
                table.clock = ""
            return None
    for table in tables.values() if main else ():
        if main and table is not main and (fact or not table.clock):
            borrow_clock(table, main)
    return fact


def _paced(main: MessageColumns, gps: MessageColumns) -> Array | None:
    """Times for rows logged at a steady rate, with a pause wherever GPS shows one."""
    clock = next((name for name in ("T", "TimeMS", "Time") if name in gps.fields), None)
    if not clock or main.order is None or gps.order is None:
        return None
    rows, steps = np.searchsorted(main.order, gps.order), np.diff(gps.fields[clock] / 1000)
    counts, steady = np.diff(rows), (steps > 0) & (steps <= 1.1)
    if counts[steady].sum() < 20:
        return None
    step = steps[steady].sum() / counts[steady].sum()
    pauses, extra = np.zeros(len(main) + 1), steps - step * counts
    paused = (extra > 1) & (extra < 3600)
    np.add.at(pauses, (rows[:-1] + counts // 2)[paused], extra[paused])
    return step * np.arange(len(main)) + np.cumsum(pauses[:-1])
