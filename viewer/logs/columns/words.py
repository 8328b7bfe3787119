"""Splits a column's name into words, so that "vel" is never found in "battery_level"."""

import re
import unicodedata
from functools import cached_property, lru_cache

MAX_NAME_LENGTH = 200
"""Only so many characters of a name are looked at."""
WRITTEN_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])|\d+")
"""A word that punctuation, a digit or a capital letter sets apart."""

_DISTINCTIVE = (
    "acc accel acceleration accelerometer gyr gyro gyroscope magnetometer gravity quat quaternion "
    "euler orientation attitude position timestamp elapsed yaw heading q"
)
_ORDINARY = (
    # Quantities.
    "ang angle angles angular att compass dcm field force grav lat lin linear lon alt mag magn "
    "magnetic omega pitch pos rate rates roll rot rotation specific speed theta turn vec vector "
    "vel velocity volt press temp motor joint stick servo torque "
    # What is said about them.
    "adc bias cal cmd command corr cov ctrl data del delta des desired diff dynamic ecef enu err "
    "error est filt filtered free global inc integral max min ned noise offset raw real ref "
    "reset scale smooth sp std target true uncal uncomp unfilt user value var world "
    # Whose they are.
    "baro bmi bno body cam camera device gimbal gnss gps icm imu left lsm motion mpu right "
    "rigid sensor "
    # Times, counts and units.
    "boot chip clock count counter date epoch flight fly frame host local log loop "
    "output packet pc ros rtc sample sim since stamp start step sys system time total unix "
    "up update utc wall week zone deg dps micros millis ms msec nanos ns rad sec seconds secs us "
    "usec "
    # Words that only look as if they had parts.
    "acq dq eq freq irq req seq sq torq"
)
_AFTER_ANYTHING = frozenset(_DISTINCTIVE.split())
"""Words that no ordinary word ends in, so that whatever is glued before them is a prefix."""
_KNOWN = _AFTER_ANYTHING | frozenset(_ORDINARY.split())
_AXES = frozenset("wxyz")
_LONGEST_GLUED = 40
"""Letters. A longer run is no name that somebody typed."""


class WordPattern:
    """A regular expression that matches only whole words of a name.

    It sees the words in lower case with one space between them, so it may span several, and `^`
    and `$` stand for the ends of the name.
    """

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        """Compiled on first use, since most files never need most of the patterns."""
        return re.compile(rf"(?<!\S)(?:{self._pattern})(?!\S)")

    def found_in(self, name: str) -> bool:
        """Return whether the pattern matches one of a name's words, or several in a row."""
        return self._regex.search(" ".join(split_words(name))) is not None


@lru_cache(maxsize=1 << 14)
def split_words(name: str) -> tuple[str, ...]:
    """Return a name's words in lower case: lin, acc and x for `linAccX` or `linaccx`."""
    written = WRITTEN_WORD.findall(normalised(name))
    return tuple(part for word in written for part in _unglue(word.casefold()))


def normalised(name: str) -> str:
    """Return a name with one spelling for look-alikes such as µ and μ."""
    return unicodedata.normalize("NFKC", name[:MAX_NAME_LENGTH].replace("º", "°"))


@lru_cache(maxsize=1 << 14)
def _unglue(letters: str) -> tuple[str, ...]:
    """Return the words that were run together in some letters, or else the letters as one word.

    They are split only if every part is accounted for, which "level" and "trimble" are not.
    """
    if len(letters) > _LONGEST_GLUED:
        return (letters,)
    if words := _known_words(letters):
        return words
    for start in range(1, len(letters)):
        prefix, words = letters[:start], _known_words(letters[start:])
        if words and (words[0] in _AFTER_ANYTHING or prefix in _AXES):
            return (prefix, *words)
    return (letters,)


@lru_cache(maxsize=1 << 14)
def _known_words(letters: str) -> tuple[str, ...]:
    """Return the known words, and any final axis, that make up all of some letters; or else ()."""
    for end in range(len(letters), 0, -1):
        word, rest = letters[:end], letters[end:]
        if word not in _KNOWN:
            continue
        if not rest:
            return (word,)
        if rest in _AXES:
            return (word, rest)
        if following := _known_words(rest):
            return (word, *following)
    return ()
