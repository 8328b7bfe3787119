"""What MAVLink's messages mean, by common.xml and ardupilotmega.xml."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from pymavlink import mavutil

from viewer.arrays import Array
from viewer.logs.readers import autopilot as autopilot_reader
from viewer.logs.readers import autopilot_axes
from viewer.logs.readers.autopilot import AttitudeFields, Messages, PositionFields
from viewer.logs.readers.binary_vendors import MAVLINK
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.resampling import BORROWED, borrow_clock, changes
from viewer.tracks.loaded_track import Fact

RECEIVED, _BOOT = "received (us)", "time_boot_ms"
_ANGLES, _Q, _GIMBAL = "yaw pitch roll", "q[0] q[1] q[2] q[3]", "GIMBAL_DEVICE_ATTITUDE_STATUS"
_WHOLE_NUMBERS = (1e-7, 1e-7, 1e-3)
_VEHICLE = (
    PositionFields("GLOBAL_POSITION_INT", "lat lon alt", _WHOLE_NUMBERS),
    PositionFields("LOCAL_POSITION_NED", "x y z"),
    PositionFields("GPS_RAW_INT", "lat lon alt", _WHOLE_NUMBERS, {"fix_type": 3}),
)
ROWS = (
    AttitudeFields("ATTITUDE", _ANGLES, _VEHICLE),
    AttitudeFields("ATTITUDE_QUATERNION", "q1 q2 q3 q4", _VEHICLE),
    AttitudeFields(
        "AHRS2", _ANGLES, [PositionFields("AHRS2", "lat lng altitude", (1e-7, 1e-7, 1))]
    ),
    AttitudeFields(
        "AHRS3", _ANGLES, [PositionFields("AHRS3", "lat lng altitude", (1e-7, 1e-7, 1))]
    ),
    AttitudeFields(
        "VISION_POSITION_ESTIMATE", _ANGLES, [PositionFields("VISION_POSITION_ESTIMATE", "x y z")]
    ),
    AttitudeFields("ATT_POS_MOCAP", _Q, [PositionFields("ATT_POS_MOCAP", "x y z")]),
    AttitudeFields("SIMSTATE", _ANGLES, role="truth"),
    AttitudeFields(
        "HIL_STATE_QUATERNION",
        _Q.replace("q", "attitude_quaternion"),
        [PositionFields("HIL_STATE_QUATERNION", "lat lon alt", _WHOLE_NUMBERS)],
        "truth",
    ),
    AttitudeFields("ATTITUDE_TARGET", _Q, role="setpoint"),
    AttitudeFields(_GIMBAL, _Q, body="camera"),
)
MESSAGES = {"HEARTBEAT", *autopilot_reader.named_in(*ROWS)}
_ARDUPILOT, _NO_AUTOPILOT, _PX4 = 3, 8, 12
_SPAN = 5.0  # Seconds: longer than a link stalls, and shorter than a restart takes.


def attitudes(senders: Mapping[tuple[int, int], Messages]) -> list[AttitudeSeries]:
    """`senders` are by system and component. The autopilot that says most is the main one."""
    ranked = sorted(senders, key=lambda key: _rank(senders[key]), reverse=True)
    found: list[AttitudeSeries] = []
    vehicles: dict[int, AttitudeSeries] = {}
    for system, component in ranked:
        messages = senders[system, component]
        if not any((row.message, 0) in messages for row in ROWS):
            continue
        own = _of_one_sender(_timed(messages), found[0] if found else None)
        vehicle = vehicles.setdefault(system, own[0])
        for series in own:
            if series.name == _GIMBAL and series is not vehicle:
                autopilot_axes.gimbal_to_world(series, vehicle, series.message.fields["flags"])
        for series in own if found else ():
            series.name += f" of system {system}" + f", component {component}" * (component != 1)
            series.role = series.role if vehicle is found[0] else ""
        found += own
    return found


def _rank(messages: Messages) -> tuple[bool, bool, int]:
    beat = messages.get(("HEARTBEAT", 0))
    count = max(len(messages.get((row.message, 0), ())) for row in ROWS[:2])
    return count > 0, bool(beat and beat.fields["autopilot"][-1] != _NO_AUTOPILOT), count


def _timed(messages: Messages) -> Messages:
    """On the ground station's clock, which every sender shares and no restart upsets."""
    first = next(messages[row.message, 0] for row in ROWS if (row.message, 0) in messages)
    stamped = np.ptp(first.fields[RECEIVED]) > 0
    for message in messages.values():
        booted = np.ptp(message.fields.get(_BOOT, 0)) > 0
        if stamped and (booted or message is first):
            received = message.fields[RECEIVED] / 1e6
            sent = message.fields[_BOOT] / 1e3 if booted else received
            message.fields[BORROWED], message.clock = _paced(received, sent), BORROWED
        elif booted:
            message.clock, message.ticks = _BOOT, 1000
    for message in messages.values():
        if first.clock and not message.clock:
            borrow_clock(message, first)
    if not stamped:
        return messages
    return {key: _sorted(message) for key, message in messages.items()}


def _sorted(message: MessageColumns) -> MessageColumns:
    """Packets overtake each other on the way."""
    return message.only(np.argsort(message.seconds, kind="stable"))


def _paced(received: Array, sent: Array) -> Array:
    """A link delivers in bursts. So only the first, the last and the promptest packets keep their
    times of arrival, and the sender's clock spaces the others between them."""
    delays, paced = received - sent, received.copy()
    for rows in np.split(np.arange(len(sent)), np.flatnonzero(np.abs(np.diff(delays)) > _SPAN) + 1):
        rows = rows[np.argsort(sent[rows], kind="stable")]
        spans = np.split(rows, np.flatnonzero(np.diff((sent[rows] - sent[rows[0]]) // _SPAN)) + 1)
        kept = [rows[0], *(span[delays[span].argmin()] for span in spans), rows[-1]]
        paced[rows] = np.interp(sent[rows], sent[kept], np.maximum.accumulate(received[kept]))
    return paced


def _of_one_sender(messages: Messages, main: AttitudeSeries | None) -> list[AttitudeSeries]:
    beat = messages.get(("HEARTBEAT", 0))
    kind, autopilot = (beat.fields[name][-1] if beat else 0 for name in ("type", "autopilot"))
    source = replace(
        MAVLINK, body="quadcopter" if kind in autopilot_reader.ROTORCRAFT else "airplane"
    )
    found = autopilot_reader.find(ROWS, messages, source, main.origin if main else None)
    tailsitter = autopilot == _PX4 and kind in autopilot_reader.TAILSITTERS
    for series in found:
        series.tailsitter = bool(tailsitter) and series.name != _GIMBAL
        if series.message.clock == BORROWED:
            series.facts.append(Fact("time", "the ground station's, paced by the sender's"))
            series.notices += _about_pace(series.message)
        if beat and autopilot in (_ARDUPILOT, _PX4):
            began = changes(series.message, beat, beat.fields["custom_mode"])
            series.modes = [(row, _mode(autopilot, kind, mode)) for row, mode in began]
        if series.role == "setpoint" and tailsitter:
            autopilot_axes.setpoint_to_hovering(series, found[0], [])
        if (
            series.name == "AHRS2"
            and kind not in autopilot_reader.ROTORCRAFT
            and series is not found[0]
        ):
            autopilot_axes.hovering_to_airframe(found, series)
    return found


def _about_pace(message: MessageColumns) -> list[str]:
    own = np.diff(np.asarray(message.fields.get(_BOOT, [0]), dtype=float)) / 1e3
    pace = own[np.abs(own) < _SPAN].sum() / max(np.ptp(message.seconds), _SPAN)
    notice = f"the sender's clock ran {pace:.3g} times as fast; --time-column {_BOOT} gives that"
    return [notice] * bool(pace > 1.5)


def _mode(autopilot: int, kind: int, number: int) -> str:
    if autopilot == _PX4:
        name = mavutil.interpret_px4_mode(0, number)
    else:
        name = (mavutil.mode_mapping_bynumber(kind) or {}).get(number, "UNKNOWN")
    return f"Mode {number}" if name == "UNKNOWN" else name
