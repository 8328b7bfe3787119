"""An autopilot's messages as attitudes with positions, by a table of where each is found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.messages import SENSORS, AttitudeSeries, MessageColumns, Role
from viewer.logs.readers.resampling import interpolated
from viewer.logs.vendors import Vendor
from viewer.tracks.geodesy import GeodeticPoint, east_north_up, from_first_fix
from viewer.tracks.loaded_track import Fact

Messages = Mapping[tuple[str, int], MessageColumns]
"""By name and instance."""

REFERENCE = ("ref_lat", "ref_lon", "ref_alt")
"""The fields in which a local position may give its origin."""
WITH_SENSORS = 100_000_000
"""The bytes up to which a log's raw sensors are read, for they make up much of it."""
_SAME_GROUND = 30.0  # Metres.
_SPARSE = 0.045  # Seconds from one reading to the next.
# MAVLink's MAV_TYPE, which PX4 logs too.
ROTORCRAFT, TAILSITTERS = (2, 3, 4, 13, 14, 15, 29, 35, 43), (19, 20, 23)


@dataclass(frozen=True)
class PositionFields:
    message: str
    fields: str
    """North, east and down in metres; or with `scales`, latitude, longitude and height."""
    scales: tuple[float, float, float] | None = None
    """What makes degrees and metres of them."""
    least: Mapping[str, int] = field(default_factory=dict)
    """The lowest value of these fields, where it has them, at which it is valid."""


@dataclass(frozen=True)
class AttitudeFields:
    message: str
    fields: str
    """w x y z, or yaw pitch roll. Of rows with one name, the first that the log has is used."""
    places: Sequence[PositionFields] = ()
    """The best first."""
    role: Role = ""
    name: str = ""
    """The track's, if it is not the message's."""
    body: str = ""
    """If it is not the vehicle."""


@dataclass(frozen=True)
class ImuFields:
    """A gyro in rad/s and an accelerometer in m/s², from which an attitude can be estimated."""

    message: str
    fields: str
    places: Sequence[PositionFields]


def named_in(*rows: AttitudeFields) -> set[str]:
    """The messages that must be read for these rows."""
    return {row.message for row in rows} | {place.message for row in rows for place in row.places}


def find(
    rows: Sequence[AttitudeFields],
    messages: Messages,
    source: Vendor,
    origin: GeodeticPoint | None = None,
) -> list[AttitudeSeries]:
    """Every attitude, with positions from one origin: the first one's, unless it is given."""
    found: dict[str, AttitudeSeries] = {}
    for row in rows:
        instances = sorted(number for name, number in messages if name == row.message)
        for number in instances:
            message, name = messages[row.message, number], row.name or row.message
            name += f" {number}" * (len(instances) > 1 and (row is not rows[0] or number > 0))
            if name in found or not message.has(row.fields.split()):
                continue
            kind = replace(source, body=row.body or source.body)
            found[name] = series = AttitudeSeries(name, message, row.fields.split(), kind, row.role)
            series.facts.append(Fact("topic", row.message))
            _place(series, [(p, messages.get((p.message, number))) for p in row.places], origin)
            origin = origin or series.origin
    every = list(found.values())
    # The ghosts are listed next to the attitude that they belong with.
    return every[:1] + sorted(every[1:], key=lambda each: (not each.role, each.role))


def estimate(
    raw: ImuFields, messages: Messages, source: Vendor, found: list[AttitudeSeries]
) -> list[AttitudeSeries]:
    """The raw sensors as a series, unless they are too sparse to be worth it beside an attitude."""
    message = messages.get((raw.message, 0))
    if not message or not message.clock or not message.has(raw.fields.split()):
        return []
    if found and not (len(message) > 1 and 0 < np.median(np.diff(message.seconds)) < _SPARSE):
        return []
    series = AttitudeSeries(raw.message, message, (), source, "estimate")
    series.sensors = dict(zip(SENSORS, message.stacked(raw.fields.split()).T, strict=True))
    series.facts.append(Fact("topic", raw.message))
    places = [(place, messages.get((place.message, 0))) for place in raw.places]
    _place(series, places, found[0].origin if found else None)
    return [series]


def _place(
    series: AttitudeSeries,
    places: list[tuple[PositionFields, MessageColumns | None]],
    origin: GeodeticPoint | None,
) -> None:
    """The first of the places that is known for at least half as long as any other."""
    ways = []
    for place, message in places:
        if message and (way := _way(place, message, origin)):
            positions = interpolated(series.message, message, way[0])
            ways.append((int(np.isfinite(positions[:, 0]).sum()), place, positions, way[1]))
    most = max((count for count, *_ in ways), default=0)
    for count, place, positions, start in ways:
        if count and 2 * count >= most:
            series.positions, series.origin = positions, start
            series.facts.append(Fact("positions", f"{place.message}, in metres"))
            return


def _way(
    place: PositionFields, message: MessageColumns, origin: GeodeticPoint | None
) -> tuple[Array, GeodeticPoint | None] | None:
    """North, east and down, with NaN where they are not valid, and the origin they are from."""
    if not message.has(place.fields.split()):
        return None
    rows = message.stacked(place.fields.split())
    for name, least in place.least.items():
        if name in message.fields:
            rows[~(message.fields[name] >= least)] = np.nan
    if place.scales:
        if not (first := from_first_fix(fixes := rows * place.scales)):
            return None
        origin = origin or first[1]
        fixes[np.isnan(first[0][:, 0])] = np.nan
        return _north_east_down(fixes, origin), origin
    if not np.nan_to_num(rows).any():
        return None
    references = message.stacked(REFERENCE) if message.has(REFERENCE) else np.empty((0, 3))
    if not (last := from_first_fix(references[::-1])):
        return rows, None
    own, origin = last[1], origin or last[1]
    # A simulator or an estimator that does not know how high its ground is gives about 0.
    if not own.height or abs(own.height - origin.height) > _SAME_GROUND:
        own = own._replace(height=origin.height)
    return rows + _north_east_down(np.array(own), origin), origin


def _north_east_down(fixes: Array, origin: GeodeticPoint) -> Array:
    return east_north_up(fixes, origin)[..., [1, 0, 2]] * (1, 1, -1)
