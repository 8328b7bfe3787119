"""The CCSDS Attitude Ephemeris Message, versions 1 and 2, as text or XML."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from math import nan
from xml.etree import ElementTree

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile, check_tracks, quoted
from viewer.logs.readers.structured.spacecraft import referred_to, sequence_axes
from viewer.logs.readers.structured.vendors import AEM
from viewer.rotation import quaternion
from viewer.rotation.euler import Convention
from viewer.tracks.loaded_track import Fact, LoadedTrack

# Each ATTITUDE_TYPE, and the numbers in its rows.
_WIDTHS = {
    "QUATERNION": 4, "QUATERNION/DERIVATIVE": 8, "QUATERNION/RATE": 7, "QUATERNION/ANGVEL": 7,
    "EULER_ANGLE": 3, "EULER_ANGLE/RATE": 6, "EULER_ANGLE/DERIVATIVE": 6, "EULER_ANGLE/ANGVEL": 6,
    "SPIN": 4, "SPIN/NUTATION": 7, "SPIN/NUTATION_MOM": 7,
}  # fmt: skip
_ON_BOARD = re.compile(
    r"SC_?BODY|(ACC|ACTUATOR|AST|CSS|DSS|ESA|GYRO|IMU|INSTRUMENT|MTA|RW|SA|SENSOR|STARTRACKER|TAM)"
    r"(_|\d|$)"
)
_EPOCH = re.compile(
    r"(\d{4})-(?:(\d\d?)-(\d\d?)|(\d{3}))T(\d\d?):(\d\d?):(\d\d?(?:\.\d*)?)Z?", re.I
)
_DAY, _1970 = 86400, date(1970, 1, 1).toordinal()


@dataclass
class Segment:
    stated: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, str]] = field(default_factory=list)

    def __getitem__(self, keyword: str) -> str:
        return self.stated.get(keyword, "").upper()

    @property
    def is_swapped(self) -> bool:
        """Whether the spacecraft is frame A. It is nearly always B."""
        a, b = self["REF_FRAME_A"], self["REF_FRAME_B"]
        return bool(_ON_BOARD.match(a)) and not _ON_BOARD.match(b)

    @property
    def is_inverse(self) -> bool:
        """The numbers that turn the world's axes onto the body's are those of body-to-world."""
        if self["ATTITUDE_DIR"] not in ("", "A2B", "B2A"):
            raise FileError(f"ATTITUDE_DIR is A2B or B2A, not {quoted(self['ATTITUDE_DIR'])}")
        return (self["ATTITUDE_DIR"] == "B2A") != self.is_swapped


def read(document: StructuredFile) -> list[LoadedTrack]:
    is_xml = document.head.lstrip().startswith("<")
    tracks: dict[tuple[str, str, str], list[Segment]] = {}
    for segment in _from_xml(document) if is_xml else _from_text(document):
        world, body = (segment[f"REF_FRAME_{side}"] for side in "AB"[:: 1 - 2 * segment.is_swapped])
        if segment.rows:
            tracks.setdefault((segment["OBJECT_NAME"], body, world), []).append(segment)
            check_tracks(len(tracks), "objects and frames")
    if not tracks:
        raise FileError("this AEM has no attitude data")

    def track(name: str, world: str, segments: list[Segment]) -> LoadedTrack:
        days, seconds, turns = map(
            np.concatenate, zip(*(_unpack(document, s) for s in segments), strict=True)
        )
        # Segments may differ in direction, so all are written in that of the first.
        differs = [
            each.is_inverse != segments[0].is_inverse for each in segments for _ in each.rows
        ]
        turns[differs] = quaternion.conjugate(turns[differs])
        first_day = next(iter(days[np.isfinite(days)]), 0.0)
        kinds = ", ".join(dict.fromkeys(each["ATTITUDE_TYPE"] for each in segments))
        facts = [Fact("columns", kinds), Fact("order", "as each segment states")]
        source = referred_to(AEM, world, r"^(LVLH|VVLH|NED)")
        return poses.make_track(
            document,
            replace(source, inverted=("quaternion",) * segments[0].is_inverse),
            {poses.TIME: (days - first_day) * _DAY + seconds} | poses.named(poses.WXYZ, turns),
            name,
            lines=None if is_xml else [line for each in segments for line, _ in each.rows],
            facts=[*facts, Fact("reference", printable(world[:100]) or "not stated")],
            epoch=first_day * _DAY,
        )

    def name(of: str, body: str, world: str) -> str:
        return (f"{of} {body} in {world}".strip() if len(tracks) > 1 else of) or "attitude"

    return poses.each_of(
        (name(*key), partial(track, name(*key), key[2], each)) for key, each in tracks.items()
    )


def _unpack(document: StructuredFile, segment: Segment) -> tuple[Array, Array, Array]:
    """The day, the second and the quaternion of each row."""
    if (kind := segment["ATTITUDE_TYPE"]) not in _WIDTHS:
        raise FileError(f"ATTITUDE_TYPE must be a quaternion, angles or a spin, not {quoted(kind)}")
    rows = poses.RowBuffer(2 + _WIDTHS[kind])
    for number, line in segment.rows:
        epoch, *cells = line.split()
        rows.add(number, [*_day_and_second(epoch), *cells])
    days, seconds, values = rows.values[:, 0], rows.values[:, 1], rows.values[:, 2:]
    if np.isnan(rows.values).any(axis=1).all():
        raise FileError(f"no row of a segment has the date and {_WIDTHS[kind]} numbers of {kind}")
    if kind.startswith("QUATERNION"):
        if (scalar := segment["QUATERNION_TYPE"]) not in ("FIRST", "LAST"):
            raise FileError(f"QUATERNION_TYPE must be FIRST or LAST, not {quoted(scalar)}")
        return days, seconds, np.roll(values[:, :4], scalar == "LAST", axis=1)
    if kind.startswith("SPIN"):  # The right ascension and declination of z, and the turn about it.
        angles = np.radians(values[:, :3] * (1, -1, 1) + (90, 90, 0))
        return days, seconds, Convention("zxz", intrinsic=True).to_quaternion(angles)
    order = Convention(sequence_axes(segment["EULER_ROT_SEQ"], "EULER_ROT_SEQ"), intrinsic=True)
    return days, seconds, poses.from_angles(document, order, values[:, :3])


def _day_and_second(epoch: str) -> tuple[float, float]:
    """From a calendar date or a day of the year. Elapsed time is written in the year 0."""
    if not (match := _EPOCH.fullmatch(epoch)):
        return nan, nan
    year, month, day, of_year, hour, minute = (int(part or 0) for part in match.groups()[:6])
    second = 3600 * hour + 60 * minute + float(match[7])
    if not year:
        return (nan if month else day + of_year), second
    try:
        found = (
            date(year, 1, 1).toordinal() + of_year - 1
            if match[4]
            else date(year, month, day).toordinal()
        )
    except ValueError:
        return nan, nan
    return found - _1970, second


def _from_text(document: StructuredFile) -> list[Segment]:
    segments = [Segment()]
    implied: dict[str, str] = {}
    for number, line in document.lines():
        line = line.strip(" \t\0\x1a")
        keyword, equals, value = (part.strip() for part in line.partition("="))
        word = keyword.upper()
        if (
            not line
            or word.startswith(("COMMENT", "#"))
            or word in ("META_STOP", "DATA_START", "DATA_STOP")
        ):
            continue
        if word == "META_START":
            segments.append(Segment(dict(implied)))
        elif word == "CCSDS_AEM_VERS" and not value.startswith("1"):
            implied = {"QUATERNION_TYPE": "LAST"}  # Version 2 has no choice.
        elif equals and not segments[-1].rows:
            segments[-1].stated[word] = value
        else:
            segments[-1].rows.append((number, line))
    return segments[1:]


def _from_xml(document: StructuredFile) -> Iterator[Segment]:
    text = document.text().lstrip()
    if "<!DOCTYPE" in text:
        raise FileError("this XML declares a DOCTYPE, which an AEM has no use for")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise FileError(f"the XML is damaged: {error}") from None
    # A combined message may hold other kinds too, but only an AEM has attitudeState.
    for element in root.iterfind(".//{*}segment"):
        stated = dict(_leaves(element.iterfind("{*}metadata/*")))
        segment = Segment(stated | {"QUATERNION_TYPE": "LAST"})
        for state in element.iterfind("{*}data/{*}attitudeState"):
            leaves = _leaves(state.iter())
            first = [
                value
                for tag in ("EPOCH", "Q1", "Q2", "Q3", "QC")
                for key, value in leaves
                if key == tag
            ]
            rest = [value for key, value in leaves if not re.fullmatch("EPOCH|Q[123C]", key)]
            segment.rows.append((0, " ".join([*first, *rest]) or "?"))
        yield segment


def _leaves(elements: Iterator[ElementTree.Element]) -> list[tuple[str, str]]:
    found = ((each.tag.rpartition("}")[2].upper(), (each.text or "").strip()) for each in elements)
    return [(tag, text) for tag, text in found if text and tag != "COMMENT"]
