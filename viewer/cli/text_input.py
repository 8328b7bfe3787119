"""Text that is typed as arguments, or piped in."""

import re
import sys

from viewer.errors import UsageError
from viewer.files.encoding import as_utf8
from viewer.notation.labels import LABELS
from viewer.notation.numerals import NUMBER, UNIT
from viewer.notation.text import Parsed, parse
from viewer.rotation.frames import Frame

_MOST_WORDS = 400  # Beyond this they are a pasted message, and no list of rotations.


def text_of(words: list[str]) -> str:
    if words != ["-"]:
        return " ".join(words)
    return as_utf8(sys.stdin.buffer.read(1 << 20))[0].decode(errors="replace")


def rotations_in(words: list[str], frame: Frame) -> list[str]:
    """The text of each rotation, whether it came as one quoted argument or as several words."""
    if len(words) > _MOST_WORDS:
        return [text_of(words)]
    if words.count("-") == 1 and all(word == "-" or " " in word for word in words):
        words = [text_of([word]) for word in words]
    groups = [words[:1]]
    for word in words[1:]:
        if _begins_another(groups[-1], word, frame):
            groups.append([word])
        else:
            groups[-1].append(word)
    # Loose words after a rotation, as in a message that was not quoted, are the rest of it.
    last = groups[-1]
    is_loose = not any(" " in word or _is_label(word) or "(" in word for word in last)
    if len(groups) > 1 and is_loose and not _read(" ".join(last), frame):
        groups[-2:] = [groups[-2] + last]
    return [" ".join(group) for group in groups]


def _begins_another(group: list[str], word: str, frame: Frame) -> bool:
    text = " ".join(group)
    if not re.search("[0-9]|pi|π", text):
        return False
    so_far = _read(text, frame)
    if not re.search(r"[^\W\d]", re.sub(rf"{NUMBER}|{UNIT}", "", word.lower())):
        return bool(so_far and so_far.read_as and " " in word)  # Numbers go on, after a label.
    return bool(so_far or _is_label(word) or _read(word, frame))


def _is_label(word: str) -> bool:
    return re.split("[:= ]", word.lower())[0] in LABELS


def _read(text: str, frame: Frame) -> Parsed | None:
    try:
        return parse(text, frame)
    except UsageError:
        return None
