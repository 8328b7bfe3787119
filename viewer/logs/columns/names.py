"""Reads column names: which hold an attitude, which hold the time, and in what unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from viewer.logs.columns import column_prefix
from viewer.logs.columns.words import MAX_NAME_LENGTH, WordPattern, normalised, split_words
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
"""Text in brackets, unless it is an index or an axis."""
_PER_SECOND = re.compile(r"(deg|rad|°)[a-z]*?[ _]?(/|_|per_?)s(ec)?\b|(?<![a-z])dps\b")

_HEADING = WordPattern(r"heading|hdg|hding|yaw")
_OTHER_HEADING = WordPattern(r"gps|gnss|course|wind|home|wp|bug|sel|selected|track|nav")
"""Words of a heading that is not the direction of the nose."""

_TIME = WordPattern(r"times?|stamps?|timestamps?|elapsed")
_TIME_ALONE = re.compile(r"t|ts|utc|clock|epoch|gpst|[st]ow|zeit(stempel)?|temps|tiempo|tempo")
"""Names that mean a time only if nothing else stands beside them."""
_GLUED_TIME = WordPattern(r"\w+time(stamp)?$|timer$")
"""Names such as `runtime`, which serve only if there is no plainer one."""
_NOT_A_CLOCK = WordPattern(
    r"delta|zone|out$|step$|diff|difference|period|interval|coarse|remaining|mode|status|valid"
)
_COUNTER = re.compile(r"(packet|sample|frame)?(counter|count|index|number|no|id)?")

# These keep a header with thousands of similar names from taking minutes.
_MAX_SETS = 4000
_MAX_LOOSE_ANGLES = 20


class OrderCertainty(StrEnum):
    """How well the order of an attitude's components is known."""

    NAMED = "named"
    USUAL = "usual"
    """It follows a custom, as q0 to q3 do, and so is assumed."""
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Group:
    """Columns that make one attitude: w x y z, yaw pitch roll, or a matrix by rows."""

    kind: AttitudeKind
    columns: tuple[int, ...]
    order: OrderCertainty = OrderCertainty.NAMED
    owner: str = ""
    """What the names say that it is the attitude of, such as "gimbal"."""
    of_a_body: bool = False
    """Whether the numbers show that an owner such as "Cue Stick" is a body, and not a stick."""

    @property
    def decoy(self) -> bool:
        """Whether the names speak of a target, a rate or an error instead of the attitude."""
        is_attitude = self.of_a_body or column_prefix.is_attitude(self.owner)
        return not is_attitude or column_prefix.role_of(self.owner) == "setpoint"


class _Spelling(NamedTuple):
    """One way of naming an attitude's columns."""

    kind: AttitudeKind
    parts: Sequence[str]
    """What the names differ in, in the order of `Group.columns`."""
    context: WordPattern | None = None
    """What the rest of each name must hold."""
    order: OrderCertainty = OrderCertainty.NAMED


def _matrix_entries(first: int) -> tuple[str, ...]:
    """Return the subscripts of a 3×3 matrix by rows, counted from `first`."""
    return tuple(f"{first + row}{first + column}" for row in range(3) for column in range(3))


_QUATERNION_WORDS = r"quats?|quaternions?|orient|orientations?|att|attitude"
_NUMBERED_ANGLES = WordPattern(r"(ang|angles?|eul|euler|rpy|ypr)$")
_XYZ_ANGLES = WordPattern(r"eul|euler|angles?|^orientation$|^rot(ation)?$")
_ROTATION_VECTOR = WordPattern(r"^(r|r ?vec|rot vec)$")
_QUATERNION, _MATRIX, _ANGLES = AttitudeKind.QUATERNION, AttitudeKind.MATRIX, AttitudeKind.ANGLES
_USUAL, _UNKNOWN = OrderCertainty.USUAL, OrderCertainty.UNKNOWN
_SPELLINGS = (
    _Spelling(_QUATERNION, "wxyz"),
    _Spelling(_QUATERNION, "wijk"),
    _Spelling(_QUATERNION, "rijk"),
    _Spelling(_QUATERNION, ("real", "i", "j", "k")),
    _Spelling(_QUATERNION, "0123", WordPattern(r"q$"), _USUAL),
    _Spelling(_QUATERNION, "0123", WordPattern(_QUATERNION_WORDS + "|rot|rotation"), _UNKNOWN),
    _Spelling(_QUATERNION, "1234", WordPattern(_QUATERNION_WORDS + "|q$"), _UNKNOWN),
    _Spelling(_MATRIX, _matrix_entries(0)),
    _Spelling(_MATRIX, _matrix_entries(1)),
    _Spelling(_ANGLES, ("yaw", "pitch", "roll")),
    _Spelling(_ANGLES, ("heading", "pitch", "roll")),
    _Spelling(_ANGLES, ("hdg", "pitch", "roll")),
    _Spelling(_ANGLES, ("heading", "pitch", "bank")),
    _Spelling(_ANGLES, ("azimuth", "pitch", "roll")),
    _Spelling(_ANGLES, ("azimuth", "inclination", "roll")),
    _Spelling(_ANGLES, ("azimuth", "elevation", "roll")),
    _Spelling(_ANGLES, ("psi", "theta", "phi")),
    _Spelling(_ANGLES, "ψθφ"),
    _Spelling(_ANGLES, "zyx", WordPattern("helical")),
    _Spelling(_ANGLES, "zyx", _XYZ_ANGLES, _UNKNOWN),
    _Spelling(_ANGLES, "210", _NUMBERED_ANGLES, _UNKNOWN),
    _Spelling(_ANGLES, "321", _NUMBERED_ANGLES, _UNKNOWN),
)


def plain(name: str) -> str:
    """Return a name in lower case, with one spelling for look-alikes such as µ and μ."""
    return normalised(name).casefold()


@lru_cache(maxsize=1 << 14)
def key(name: str) -> str:
    """Return a name without its unit, letter case and punctuation."""
    return re.sub(r"[\W_]", "", plain(unitless(name)))


@lru_cache(maxsize=1 << 14)
def unitless(name: str) -> str:
    """Return a name without a unit in brackets or at its end."""
    bare = _BRACKETED.sub(" ", name[:MAX_NAME_LENGTH]).strip()
    last_word = re.search(r"(?<=[^\W_])[\W_]+([^\W_]+)[\W_]*$", bare)
    if last_word and plain(last_word[1]) in _UNITS:
        return bare[: last_word.start()]
    return bare


def unit_in(name: str, allowed: Sequence[str]) -> str | None:
    """Return the last allowed unit that a name states, as in "Time (ms)", "yaw_deg" or "TimeUS"."""
    spelt_out = name.replace("°", " deg ").replace("º", " deg ")
    # A unit's own capitals, as in "mS" or "uSec", do not begin a word.
    for words in (split_words(spelt_out.lower()), split_words(spelt_out)):
        for word in reversed(words):
            if _UNITS.get(word) in allowed:
                return _UNITS[word]
    return None


def attitude_groups(header: Sequence[str]) -> list[Group]:
    """Return every attitude that the names show, such as q_RS_w, q_RS_x, q_RS_y and q_RS_z."""
    columns_by_key = index_by_key(header)
    if len(columns_by_key) < 3:
        return []
    groups: list[Group] = []
    taken: set[int] = set()
    for kind, parts, context, order in _SPELLINGS:
        for columns, shared in matching_sets(header, columns_by_key, parts, context):
            is_rate = kind is _ANGLES and _PER_SECOND.search(plain(header[columns[0]]))
            if taken.isdisjoint(columns):
                taken.update(columns)
                if not is_rate:
                    groups.append(Group(kind, columns, order, column_prefix.owner_in(shared)))
    loose = _with_separate_heading(header, columns_by_key, taken)
    return groups + (loose or _named_by_initials(header, columns_by_key))


def index_by_key(header: Sequence[str]) -> dict[str, list[int]]:
    """Return the indices of the columns that have each `key`."""
    columns_by_key: dict[str, list[int]] = {}
    for index, name in enumerate(header):
        if not name.isdigit():  # That is a column's number, standing in for a missing name.
            columns_by_key.setdefault(key(name), []).append(index)
    return columns_by_key


def matching_sets(
    header: Sequence[str],
    columns_by_key: dict[str, list[int]],
    parts: Sequence[str],
    context: WordPattern | None = None,
) -> Iterator[tuple[tuple[int, ...], str]]:
    """Yield each set of columns whose names differ only in `parts`, and what the names share.

    `context` must be found in what they share.
    """
    surroundings = (
        (before, after)
        for before, after in _text_around(parts[0], list(columns_by_key))
        if all(before + part + after in columns_by_key for part in parts[1:])
    )
    for before, after in islice(surroundings, _MAX_SETS):
        for columns in _pair_up([columns_by_key[before + part + after] for part in parts]):
            shared = column_prefix.shared_part([unitless(header[column]) for column in columns])
            if re.sub(r"[\W_]", "", plain(shared)) != before + after:
                shared = f"{before}_{after}"  # The parts, or their spellings, overlap the rest.
            if context is None or context.found_in(shared):
                yield columns, shared


def rotation_vector_columns(header: Sequence[str]) -> tuple[int, ...]:
    """Return the columns rx, ry and rz, if any. They may be a rotation vector or three angles."""
    sets = matching_sets(header, index_by_key(header), "xyz", _ROTATION_VECTOR)
    return next((columns for columns, _ in sets), ())


def time_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are named like a time, likeliest first."""
    plainly_named, glued, only_a_unit = [], [], []
    for index, name in enumerate(header):
        bare = unitless(name)
        if _NOT_A_CLOCK.found_in(bare):
            continue
        if _TIME.found_in(bare) or _TIME_ALONE.fullmatch(key(name)):
            plainly_named.append(index)
        elif _UNITS.get(key(name)) in ("s", "ms", "us", "ns"):
            only_a_unit.append(index)
        elif _GLUED_TIME.found_in(bare):
            glued.append(index)
    return plainly_named + only_a_unit + glued


def nanoseconds_beside(header: Sequence[str], column: int) -> int | None:
    """Return the column that completes one of whole seconds, as stamp.nanosec does stamp.sec."""
    if column + 1 >= len(header) or not re.search(r"(?i)secs?\W*$", header[column]):
        return None
    return column + 1 if re.search(r"(?i)(nano|n)secs?\W*$", header[column + 1]) else None


def counter_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are named like a count of the samples."""
    return [i for i, name in enumerate(header) if key(name) and _COUNTER.fullmatch(key(name))]


def _pair_up(columns_of_parts: list[list[int]]) -> list[tuple[int, ...]]:
    """Return sets of one column for each part, given all the columns that have each part's name."""
    firsts, *others = columns_of_parts
    rests = list(zip(*others, strict=False))
    if len(firsts) == 1:
        # In x y z x y z w, the w goes with the nearer three.
        rests.sort(key=lambda rest: abs(rest[len(rest) // 2] - firsts[0]))
    return [(first, *rest) for first, rest in zip(firsts, rests, strict=False)]


def _with_separate_heading(
    header: Sequence[str], columns_by_key: dict[str, list[int]], taken: set[int]
) -> list[Group]:
    """Return a pitch and a roll with a heading that is named unlike them, as compass_heading is."""
    pairs = matching_sets(header, columns_by_key, ("pitch", "roll"))
    free_pairs = (pair for pair in pairs if taken.isdisjoint(pair[0]))
    for columns, shared in islice(free_pairs, _MAX_LOOSE_ANGLES):
        owner = column_prefix.owner_in(shared)
        if Group(_ANGLES, columns, owner=owner).decoy:
            continue
        for index, name in enumerate(header):
            if index not in taken and _is_heading_of(owner, unitless(name)):
                return [Group(_ANGLES, (index, *columns), _USUAL, owner)]
    return []


def _is_heading_of(owner: str, name: str) -> bool:
    """Return whether a column's name may be that of the direction in which an owner points."""
    if not _HEADING.found_in(name) or _OTHER_HEADING.found_in(name):
        return False
    # A true heading is measured from true north. It is not a ground truth.
    rest = " ".join(word for word in split_words(name) if word != "true")
    same_role = column_prefix.precedence(rest) == column_prefix.precedence(owner)
    return same_role and column_prefix.is_attitude(rest)


def _named_by_initials(header: Sequence[str], columns_by_key: dict[str, list[int]]) -> list[Group]:
    """Return the angles r, p and y if they stand side by side. Any other y is a position's."""
    for pitch in columns_by_key.get("p", ()):
        for first in (max(pitch - 1, 0), pitch):
            initials = [key(name) for name in header[first : first + 3]]
            if sorted(initials) == ["p", "r", "y"]:
                return [Group(_ANGLES, tuple(first + initials.index(part) for part in "ypr"))]
    return []


def _text_around(part: str, keys: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield the text before and after each place where `part` occurs in any key."""
    for text in keys:
        start = text.find(part)
        while start >= 0:
            yield text[:start], text[start + len(part) :]
            start = text.find(part, start + 1)
