"""What column names mean: which hold an attitude, which hold the time, and in what unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

from viewer.logs.columns import column_prefix
from viewer.tracks.conventions import AttitudeKind

_UNIT_WORDS = {
    "deg": "°|deg|degs|degree|degrees",
    "rad": "rad|rads|radian|radians",
    "s": "s|sec|secs|second|seconds",
    "ms": "ms|msec|msecs|millis|millisec|millisecond|milliseconds",
    "us": "us|μs|usec|usecs|micros|microsec|microsecond|microseconds",
    "ns": "ns|nsec|nsecs|nanos|nanosec|nanosecond|nanoseconds",
    "min": "min|mins|minutes",
    "m": "m|meter|meters|metre|metres",
    "cm": "cm|centimeters|centimetres",
    "mm": "mm|millimeters|millimetres",
    "km": "km|kilometers|kilometres",
    "ft": "ft|feet|foot|ftmsl|ftagl",
    "in": "inch|inches",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split("|")}
_BRACKETED = re.compile(r"[(\[](?![\d, ]+[)\]]|[wxyz][)\]])[^()\[\]]*[)\]]")
_NUMBERED_ANGLES = r"(ang|angles?|eul|euler|rpy|ypr)$"
_PER_SECOND = re.compile(r"(deg|rad|°)[a-z]*?[ _]?(/|_|per_?)s(ec)?\b|(?<![a-z])dps\b")
_HEADING = re.compile(r"heading|hdg|hding|yaw")
_NOT_THE_NOSES = re.compile(r"gps|gnss|course|wind|home|wp|bug|sel|selected|track|nav")
_TIME = re.compile(
    r"time|stamp|elapsed|^(t|ts|utc|clock|epoch|gpst|[st]ow|zeit|temps|tiempo|tempo)$"
)
_NOT_TIME = re.compile(r"delta|zone|out$|step$|diff|period|interval|coarse")
_COUNTER = re.compile(r"(packet|sample|frame)?(counter|count|index|number|no|id)?")


def _entries(first: int) -> tuple[str, ...]:
    return tuple(f"{first + row}{first + column}" for row in range(3) for column in range(3))


# Kind, the parts in this package's order, what the rest of the name must hold, and how sure
# the parts' meaning is.
_PATTERNS = (
    (AttitudeKind.QUATERNION, ("w", "x", "y", "z"), "", "named"),
    (AttitudeKind.QUATERNION, ("w", "i", "j", "k"), "", "named"),
    (AttitudeKind.QUATERNION, ("r", "i", "j", "k"), "", "named"),
    (AttitudeKind.QUATERNION, ("real", "i", "j", "k"), "", "named"),
    (AttitudeKind.QUATERNION, ("0", "1", "2", "3"), "q$", "usual"),
    (AttitudeKind.QUATERNION, ("0", "1", "2", "3"), "quat|orient|att|rot", "unknown"),
    (AttitudeKind.QUATERNION, ("1", "2", "3", "4"), "q$|quat|orient|att", "unknown"),
    (AttitudeKind.MATRIX, _entries(0), "", "named"),
    (AttitudeKind.MATRIX, _entries(1), "", "named"),
    (AttitudeKind.ANGLES, ("yaw", "pitch", "roll"), "", "named"),
    (AttitudeKind.ANGLES, ("heading", "pitch", "roll"), "", "named"),
    (AttitudeKind.ANGLES, ("hdg", "pitch", "roll"), "", "named"),
    (AttitudeKind.ANGLES, ("heading", "pitch", "bank"), "", "named"),
    (AttitudeKind.ANGLES, ("azimuth", "pitch", "roll"), "", "named"),
    (AttitudeKind.ANGLES, ("azimuth", "inclination", "roll"), "", "named"),
    (AttitudeKind.ANGLES, ("azimuth", "elevation", "roll"), "", "named"),
    (AttitudeKind.ANGLES, ("psi", "theta", "phi"), "", "named"),
    (AttitudeKind.ANGLES, ("ψ", "θ", "φ"), "", "named"),
    (AttitudeKind.ANGLES, ("z", "y", "x"), "helical", "named"),
    (AttitudeKind.ANGLES, ("z", "y", "x"), "eul|angle|^orientation$|^rot(ation)?$", "unknown"),
    (AttitudeKind.ANGLES, ("2", "1", "0"), _NUMBERED_ANGLES, "unknown"),
    (AttitudeKind.ANGLES, ("3", "2", "1"), _NUMBERED_ANGLES, "unknown"),
)


@dataclass(frozen=True)
class Group:
    """Columns that make one attitude: w x y z, yaw pitch roll, or a matrix by rows."""

    kind: AttitudeKind
    columns: tuple[int, ...]
    order: str = "named"
    """How the order is known: "named", "usual" (a custom, so assumed) or "unknown"."""
    owner: str = ""
    """What the names say it is of, such as "gimbal"."""
    of_a_body: bool = False
    """Whether the numbers show that "Cue Stick" or "velodyne" is a thing, and no stick or speed."""

    @property
    def decoy(self) -> bool:
        """Whether the names speak of a target, a rate or an error instead of the attitude."""
        is_attitude = self.of_a_body or column_prefix.is_attitude(self.owner)
        return not is_attitude or column_prefix.role_of(self.owner) == "setpoint"


@lru_cache(maxsize=1 << 14)
def key(name: str) -> str:
    """A name without its unit, letter case and punctuation."""
    return re.sub(r"[\W_]", "", plain(unitless(name)))


@lru_cache(maxsize=1 << 14)
def unitless(name: str) -> str:
    """A name without a unit in brackets or at its end."""
    bare = _BRACKETED.sub(" ", name[:200]).strip()
    last = re.search(r"(?<=[^\W_])[\W_]+([^\W_]+)[\W_]*$", bare)
    return bare[: last.start()] if last and plain(last[1]) in _UNITS else bare


def unit_in(name: str, allowed: Sequence[str]) -> str | None:
    """The unit that a name states, as in "Time (ms)", "yaw_deg" or "TimeUS"."""
    words = re.findall(r"°|[^\W\d_]+", plain(name))
    glued = (
        re.sub(r"^.*(time(stamp)?|elapsed|yaw|pitch|roll|heading)(?=..)", "", w) for w in words
    )
    units = (_UNITS.get(word) for word in reversed(list(glued)))
    return next((unit for unit in units if unit in allowed), None)


def attitude_groups(header: Sequence[str]) -> list[Group]:
    """Every set of names that differ only in their part, as q_RS_w, q_RS_x, q_RS_y, q_RS_z do."""
    places = by_key(header)
    groups: list[Group] = []
    taken: set[int] = set()
    for kind, parts, context, order in _PATTERNS if len(places) >= 3 else ():
        for columns, shared in alike(header, places, parts, context):
            if context == _NUMBERED_ANGLES and f"{key(shared)}4" in places:
                continue  # So many are a robot's joints.
            if kind is AttitudeKind.ANGLES and _PER_SECOND.search(plain(header[columns[0]])):
                taken.update(columns)
            if taken.isdisjoint(columns):
                taken.update(columns)
                groups.append(Group(kind, columns, order, column_prefix.owner_in(shared)))
    return groups + (_with_any_heading(header, places, taken) or _by_initials(header, places))


def by_key(header: Sequence[str]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for index, name in enumerate(header):
        if not name.isdigit():  # That is a column's number, standing in for a missing name.
            places.setdefault(key(name), []).append(index)
    return places


def alike(
    header: Sequence[str], places: dict[str, list[int]], parts: Sequence[str], context: str = ""
) -> Iterator[tuple[tuple[int, ...], str]]:
    """Each set of columns whose names differ only in these parts, and what the names share.

    `context` is a pattern that must be found in what they share.
    """
    fits = re.compile(context).search
    splits = (pair for pair in _around(parts[0], list(places)) if fits("".join(pair)))
    for before, after in islice(splits, 4000):
        first, *others = (places.get(before + part + after, []) for part in parts)
        rests = list(zip(*others, strict=False))
        for index, lead in enumerate(first[: len(rests)]):
            # In x y z x y z w, the w goes with the nearer three.
            spare = len(first) == 1 and len(rests) > 1
            rest = min(rests, key=lambda some: abs(some[1 % len(some)] - lead)) if spare else None
            columns = (lead, *(rest or rests[index]))
            shared = column_prefix.shared_part([unitless(header[column]) for column in columns])
            same = re.sub(r"[\W_]", "", plain(shared)) == before + after
            yield columns, shared if same else f"{before}_{after}"


def turn_columns(header: Sequence[str]) -> tuple[int, ...]:
    """rx, ry and rz: OpenCV's and some robots' rotation vector, and others' three angles."""
    found = alike(header, by_key(header), "xyz", "^(r|rvec|rotvec)$")
    return next((columns for columns, _ in found), ())


def time_columns(header: Sequence[str]) -> list[int]:
    """The columns that are named like a time, likeliest first."""
    ranked = []
    for index, name in enumerate(header):
        if _TIME.search(word := key(name)) and not _NOT_TIME.search(word):
            ranked.append((0, index))
        elif word in _UNITS and _UNITS[word] in ("s", "ms", "us", "ns"):
            ranked.append((1, index))
    return [index for _, index in sorted(ranked)]


def nanoseconds_beside(header: Sequence[str], column: int) -> int | None:
    """The column that completes one of whole seconds, as ROS's stamp.nanosec does stamp.sec."""
    following = header[column + 1 : column + 2]
    if not following or not re.search(r"(?i)secs?\W*$", header[column]):
        return None
    return column + 1 if re.search(r"(?i)(nano|n)secs?\W*$", following[0]) else None


def counter_columns(header: Sequence[str]) -> list[int]:
    return [i for i, name in enumerate(header) if key(name) and _COUNTER.fullmatch(key(name))]


def plain(name: str) -> str:
    """A name in lower case, with one spelling for look-alikes such as µ and μ."""
    return unicodedata.normalize("NFKC", name[:200].replace("º", "°")).casefold()


def _with_any_heading(
    header: Sequence[str], places: dict[str, list[int]], taken: set[int]
) -> list[Group]:
    """A pitch and a roll, with a heading that is named otherwise, as compass_heading is."""
    pairs = [pair for pair in alike(header, places, ("pitch", "roll")) if not taken & {*pair[0]}]
    free = (i for i, name in enumerate(header) if i not in taken and _HEADING.search(key(name)))
    headings = list(islice(free, 50))
    for columns, shared in pairs[:20]:
        group = Group(AttitudeKind.ANGLES, columns, "usual", column_prefix.owner_in(shared))
        for index in headings if not group.decoy else ():
            said = column_prefix.words(unitless(header[index]))
            whose = " ".join(word for word in said if word != "true")
            fits = column_prefix.is_attitude(whose) and not any(map(_NOT_THE_NOSES.fullmatch, said))
            fits &= column_prefix.precedence(whose) == column_prefix.precedence(group.owner)
            if fits and any(map(_HEADING.fullmatch, said)):
                return [replace(group, columns=(index, *columns))]
    return []


def _by_initials(header: Sequence[str], places: dict[str, list[int]]) -> list[Group]:
    """r, p and y side by side. Any other y is a position's."""
    for at in places.get("p", ()):
        for first in (at - 1, at):
            three = [key(name) for name in header[max(first, 0) : first + 3]]
            if sorted(three) == ["p", "r", "y"]:
                return [
                    Group(AttitudeKind.ANGLES, tuple(first + three.index(part) for part in "ypr"))
                ]
    return []


def _around(part: str, keys: Sequence[str]) -> Iterator[tuple[str, str]]:
    for word in keys:
        at = word.find(part)
        while at >= 0:
            yield word[:at], word[at + len(part) :]
            at = word.find(part, at + 1)
