"""STK's attitude file: keywords, the name of a layout, and then a row for each time."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from math import isnan, nan

import numpy as np

from viewer.errors import FileError, printable
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile, quoted
from viewer.logs.readers.structured.spacecraft import referred_to, sequence_axes
from viewer.logs.readers.structured.vendors import STK
from viewer.logs.readers.text.cells import clock_time
from viewer.rotation.euler import Convention
from viewer.tracks.loaded_track import Fact, LoadedTrack

_EULER, _YPR = ("first", "second", "third"), ("yaw", "pitch", "roll")
# What follows "AttitudeTime": the columns after the time, and how many rates follow those.
_LAYOUTS = {
    "quaternions": (poses.XYZW, 0),
    "quatscalarfirst": (poses.WXYZ, 0),
    "quatangvels": (poses.XYZW, 3),
    "eulerangles": (_EULER, 0),
    "euleranglesandrates": (_EULER, 3),
    "yprangles": (_YPR, 0),
    "ypranglesandrates": (_YPR, 3),
    "dcm": (poses.MATRIX, 0),
    "dcmangvels": (poses.MATRIX, 3),
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GREGORIAN = re.compile(r"(\d\d?) (\w{3}) (\d{4}) (\d\d?):(\d\d?):(\d\d?(?:\.\d*)?)")


def _gregorian(text: str) -> float:
    """Seconds since 1970, from a date such as 13 Apr 2013 04:00:00.0, in any locale."""
    if not (match := _GREGORIAN.match(text.strip('"'))):
        return nan
    day, month, year, hour, minute, second = match.groups()
    try:
        midnight = datetime(int(year), _MONTHS.index(month.lower()) + 1, int(day), tzinfo=UTC)
    except ValueError:
        return nan
    return midnight.timestamp() + 3600 * int(hour) + 60 * int(minute) + float(second)


def _counted(seconds: float, zero: float = 0.0) -> Callable[[str], float]:
    return lambda text: (poses.number(text) - zero) * seconds


# Each TimeFormat: how many words a time has, and its seconds. "Ep" counts from ScenarioEpoch.
_TIMES: dict[str, tuple[int, Callable[[str], float]]] = {
    "epsec": (1, _counted(1)),
    "epmin": (1, _counted(60)),
    "ephr": (1, _counted(3600)),
    "epday": (1, _counted(86400)),
    "jdate": (1, _counted(86400, 2440587.5)),
    "modjdate": (1, _counted(86400, 40587)),
    "iso-ymd": (1, lambda text: clock_time(text)[0]),
    **dict.fromkeys(("utcg", "lclg", "taig", "tdtg", "gpsg"), (4, _gregorian)),
}


def read(document: StructuredFile) -> list[LoadedTrack]:
    lines = (
        (n, words) for n, line in document.lines() if (words := line.partition("#")[0].split())
    )
    layout, stated = _keywords(lines)
    kind = layout.lower().removeprefix("attitudetime")
    if kind not in _LAYOUTS:
        raise FileError(
            f"{quoted(layout)} holds rates or directions, not whole attitudes. "
            "Export it from STK as AttitudeTimeQuaternions."
        )
    if (clock := stated.get("timeformat", "EpSec")).lower() not in _TIMES:
        raise FileError(f"TimeFormat {quoted(clock)} is not read. Export it with EpSec.")
    (names, rates), (length, seconds) = _LAYOUTS[kind], _TIMES[clock.lower()]
    rows = poses.RowBuffer(1 + len(names) + rates)
    for number, words in lines:
        if words[0].lower() == "end":
            break
        rows.add(number, [seconds(" ".join(words[:length])), *words[length:]])
    if np.isnan(rows.values).any(axis=1).all():
        raise FileError(f"no row has the time and {rows.width - 1} numbers of {quoted(layout)}")

    times, values = rows.values[:, 0], rows.values[:, 1 : 1 + len(names)]
    axes = stated.get("coordinateaxes", "the central body's inertial axes")
    facts = [Fact("columns", printable(layout)), Fact("reference", printable(axes[:100]))]
    if names in (_EULER, _YPR):
        order = sequence_axes(
            stated.get("sequence", "313" if names == _EULER else "321"), "Sequence"
        )
        if names == _YPR:
            # These turn about the reference axes, and their columns never change places.
            values = values[:, ["zyx".index(axis) for axis in order]]
        convention = Convention(order, intrinsic=names == _EULER)
        values, names = poses.from_angles(document, convention, values), poses.WXYZ
        facts.append(Fact("order", f"angles, {convention}"))
    promised = poses.number(stated.get("numberofattitudepoints", ""))
    epoch = _gregorian(stated.get("scenarioepoch", "")) if clock.lower().startswith("ep") else nan
    log = poses.make_track(
        document,
        referred_to(STK, axes, r"VVLH|NorthEastDown|\bNED\b|Topocentric"),
        {poses.TIME: times} | poses.named(names, values),
        lines=rows.lines,
        facts=facts,
        notices=[f"it promises {promised:,.0f} points and has {len(rows):,}"]
        * (not isnan(promised) and promised != len(rows)),
        epoch=0.0 if isnan(epoch) else epoch,
    )
    return [log]


def _keywords(lines: Iterator[tuple[int, list[str]]]) -> tuple[str, dict[str, str]]:
    """The layout's name, and what is stated above it."""
    stated: dict[str, str] = {}
    for _, (word, *rest) in lines:
        if word.lower().startswith("attitudetime"):
            return word, stated
        stated[word.lower()] = " ".join(rest)
        if stated.get("begin", "").lower() == "ephemeris":
            raise FileError("this STK ephemeris holds an orbit. The attitude is in a .a file.")
    raise FileError("this STK file has no attitude: no line such as AttitudeTimeQuaternions")
