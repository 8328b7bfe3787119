"""Finds the attitudes and positions in an autopilot's messages, by a table of where each is.

The PX4, ArduPilot and MAVLink readers each supply their own table of `AttitudeFields`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.column_prefix import Role
from viewer.logs.readers.messages import (
    ACCELEROMETER,
    GYRO,
    AttitudeSeries,
    MessageColumns,
)
from viewer.logs.readers.resampling import interpolate
from viewer.logs.vendors import Vendor
from viewer.tracks.geodesy import GeodeticPoint, east_north_up, positions_from_first_fix
from viewer.tracks.loaded_track import Fact

Messages = Mapping[tuple[str, int], MessageColumns]
"""A log's messages, by name and instance number."""

ORIGIN_FIELDS = ("ref_lat", "ref_lon", "ref_alt")
"""The fields in which a local position may give its origin."""
MAX_BYTES_WITH_SENSORS = 100_000_000
"""Raw sensors make up much of a log, so they are not read from files larger than this."""

# Values of MAVLink's MAV_TYPE, which PX4 logs too.
FIXED_WING_TYPE = 1
ROTORCRAFT_TYPES = (2, 3, 4, 13, 14, 15, 29, 35, 43)
VTOL_TYPES = range(19, 26)
TAILSITTER_TYPES = (19, 20, 23)

# Scales for `PositionFields`.
DEGREES_AND_METRES = (1, 1, 1)
DEGREES_E7_AND_MILLIMETRES = (1e-7, 1e-7, 1e-3)

GIMBAL_BODY = "camera"
"""The model that is drawn for a gimbal."""
GPS_3D_FIX = 3
"""The lowest fix type, or status, at which a receiver knows its height too."""

_MAX_ORIGIN_HEIGHT_DIFFERENCE = 30.0  # Metres. Beyond it, one of the heights is a placeholder.
_MAX_IMU_STEP_SECONDS = 0.045  # Slower sensors give too poor an estimate to compare with.


@dataclass(frozen=True)
class PositionFields:
    """Where in a log a position is found."""

    message: str
    fields: str
    """Three names, separated by spaces: north, east and down in metres, unless `scales` is set."""
    scales: tuple[float, float, float] | None = None
    """For latitude, longitude and height: the factors that convert them to degrees and metres."""
    minimums: Mapping[str, int] = field(default_factory=dict)
    """A sample is valid only if those of these fields that the message has are at least this."""


@dataclass(frozen=True)
class AttitudeFields:
    """Where in a log an attitude is found. Of entries with one name, the first that fits wins."""

    message: str
    fields: str
    """The names of w x y z, or of yaw pitch roll, separated by spaces."""
    positions: Sequence[PositionFields] = ()
    """Where its positions may be found, in order of preference."""
    role: Role = ""
    name: str = ""
    """The track's name, if that is not the message's."""
    body: str = ""
    """The model to draw, if that is not the vehicle's."""
    device_field: str = ""
    """The field that tells devices apart, if several may take turns in the one message."""


@dataclass(frozen=True)
class ImuFields:
    """Where in a log the raw sensors are found, from which an attitude can be estimated."""

    message: str
    fields: str
    """Six names, separated by spaces: the gyro in rad/s, then the accelerometer in m/s²."""
    positions: Sequence[PositionFields]


def message_names(*entries: AttitudeFields) -> set[str]:
    """Return the names of the messages that hold these attitudes and their positions."""
    names = set()
    for entry in entries:
        names.add(entry.message)
        names.update(position.message for position in entry.positions)
    return names


def is_gimbal(series: AttitudeSeries) -> bool:
    """Return True if this is the attitude of a gimbal, rather than of the vehicle."""
    return series.vendor.body == GIMBAL_BODY


def body_for(mav_type: float | None) -> str:
    """Return the name of the model that is drawn for a vehicle of this MAV_TYPE."""
    return "quadcopter" if mav_type in ROTORCRAFT_TYPES else "airplane"


def find_attitudes(
    table: Sequence[AttitudeFields],
    messages: Messages,
    vendor: Vendor,
    origin: GeodeticPoint | None = None,
) -> list[AttitudeSeries]:
    """Return every attitude of `table` that the log has, with the primary one first.

    All positions are measured from `origin`, or else from the first origin that is found.
    """
    by_name: dict[str, AttitudeSeries] = {}
    for entry in table:
        fields = entry.fields.split()
        for name, instance, message in _sources(entry, messages, is_first_entry=entry is table[0]):
            if name in by_name or not message.has_fields(fields):
                continue
            vendor_with_body = replace(vendor, body=entry.body or vendor.body)
            series = AttitudeSeries(name, message, fields, vendor_with_body, entry.role)
            series.facts.append(Fact("topic", entry.message))
            _add_positions(series, entry.positions, messages, instance, origin)
            origin = origin or series.origin
            by_name[name] = series
    attitudes = list(by_name.values())
    # Setpoints and ground truth are listed next to the primary attitude, which they belong with.
    others = sorted(attitudes[1:], key=lambda series: (not series.role, series.role))
    return attitudes[:1] + others


def _sources(
    entry: AttitudeFields, messages: Messages, is_first_entry: bool
) -> Iterator[tuple[str, int, MessageColumns]]:
    """Yield a track's name, the instance number and the samples for each instance and device."""
    instances = sorted(instance for name, instance in messages if name == entry.message)
    for instance in instances:
        message = messages[entry.message, instance]
        name = entry.name or entry.message
        is_primary = is_first_entry and instance == 0
        if len(instances) > 1 and not is_primary:
            name += f" {instance}"
        # An id is one byte, whatever a damaged definition says.
        device_ids = np.asarray(message.fields.get(entry.device_field, ())).astype(np.uint8)
        devices = np.unique(device_ids) if entry.device_field else ()
        if len(devices) > 1:
            for device in devices:
                yield f"{name} device {device}", instance, message.select_rows(device_ids == device)
        else:
            yield name, instance, message


def find_raw_imu(
    imu: ImuFields, messages: Messages, vendor: Vendor, attitudes: list[AttitudeSeries]
) -> list[AttitudeSeries]:
    """Return a list of one series that holds the raw sensors, or an empty list if there are none.

    Sensors logged at a low rate are left out too, unless the log has no `attitudes`.
    """
    message = messages.get((imu.message, 0))
    fields = imu.fields.split()
    if not message or not message.time_field or not message.has_fields(fields):
        return []
    if attitudes and not _is_fast_enough(message):
        return []
    series = AttitudeSeries(imu.message, message, (), vendor, "estimate")
    series.sensors = {
        GYRO: message.stack_fields(fields[:3]),
        ACCELEROMETER: message.stack_fields(fields[3:]),
    }
    series.facts.append(Fact("topic", imu.message))
    origin = attitudes[0].origin if attitudes else None
    _add_positions(series, imu.positions, messages, 0, origin)
    return [series]


def _is_fast_enough(imu: MessageColumns) -> bool:
    """Return True if the sensors were logged often enough to give a useful estimate."""
    return len(imu) > 1 and bool(0 < np.median(np.diff(imu.seconds)) < _MAX_IMU_STEP_SECONDS)


def _add_positions(
    series: AttitudeSeries,
    choices: Sequence[PositionFields],
    messages: Messages,
    instance: int,
    origin: GeodeticPoint | None,
) -> None:
    """Give `series` positions from the first choice that covers half as much of it as the best."""
    candidates = []
    for choice in choices:
        message = messages.get((choice.message, instance))
        trajectory = _read_positions(choice, message, origin) if message else None
        if message and trajectory:
            logged_positions, used_origin = trajectory
            positions = interpolate(series.message, message, logged_positions)
            valid_count = int(np.isfinite(positions[:, 0]).sum())
            candidates.append((valid_count, choice, positions, used_origin))
    best_count = max((valid_count for valid_count, *_ in candidates), default=0)
    for valid_count, choice, positions, used_origin in candidates:
        if valid_count and 2 * valid_count >= best_count:
            series.positions = positions
            series.origin = used_origin
            series.facts.append(Fact("positions", f"{choice.message}, in metres"))
            return


def _read_positions(
    choice: PositionFields, message: MessageColumns, origin: GeodeticPoint | None
) -> tuple[Array, GeodeticPoint | None] | None:
    """Return the message's positions and the origin that they are from, or None if it has none.

    The positions are north, east and down in metres, of shape (n, 3), and NaN where invalid.
    """
    message = replace(message, fields=message.fields | message.annotations)
    if not message.has_fields(choice.fields.split()):
        return None
    values = message.stack_fields(choice.fields.split())
    for name, minimum in choice.minimums.items():
        if name in message.fields:
            is_valid = message.fields[name] >= minimum
            values[~is_valid] = np.nan
    if choice.scales:
        return _convert_fixes(values * choice.scales, origin)
    if not (np.abs(values) > 0).any():  # All are zero or NaN.
        return None
    return _shift_to_origin(values, message, origin)


def _convert_fixes(
    fixes: Array, origin: GeodeticPoint | None
) -> tuple[Array, GeodeticPoint] | None:
    """Return latitudes, longitudes and heights as NED metres from `origin` or the first fix."""
    converted = positions_from_first_fix(fixes)
    if not converted:
        return None
    metres, first_fix = converted
    origin = origin or first_fix
    fixes[np.isnan(metres[:, 0])] = np.nan
    return _north_east_down(fixes, origin), origin


def _shift_to_origin(
    positions: Array, message: MessageColumns, origin: GeodeticPoint | None
) -> tuple[Array, GeodeticPoint | None]:
    """Return local positions measured from `origin`, if the message states its own origin."""
    if not message.has_fields(ORIGIN_FIELDS):
        return positions, None
    converted = positions_from_first_fix(
        message.stack_fields(ORIGIN_FIELDS)[::-1]
    )  # The latest one counts.
    if not converted:
        return positions, None
    _, local_origin = converted
    origin = origin or local_origin
    # A simulator or an estimator that does not know how high its ground is gives about 0.
    height_difference = abs(local_origin.height - origin.height)
    if not local_origin.height or height_difference > _MAX_ORIGIN_HEIGHT_DIFFERENCE:
        local_origin = local_origin._replace(height=origin.height)
    return positions + _north_east_down(np.array(local_origin), origin), origin


def _north_east_down(fixes: Array, origin: GeodeticPoint) -> Array:
    """Return latitude, longitude and height, of shape (..., 3), as NED metres from `origin`."""
    return east_north_up(fixes, origin)[..., [1, 0, 2]] * (1, 1, -1)
