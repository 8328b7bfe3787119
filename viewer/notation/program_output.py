"""Finds the one rotation in a program's output or code, and checks what stands around it."""

import re
from dataclasses import dataclass, replace

from viewer.errors import UsageError
from viewer.notation.choices import check_named_quaternion
from viewer.notation.fields import named_rotations, our_json, scattered_angles, sum_of_terms
from viewer.notation.labelled import LabelledRotation
from viewer.notation.numerals import NUMBER, UNIT, in_degrees, quoted, value

# Methods that give the same rotation in another form, and calls that only hold or show one.
_SAME_AFTER = re.compile(
    r"(?: ?\. ?(?:as_\w+|to_?(?:quat|euler|matrix|rotation|[34]x)\w*|normali[sz]ed?|quaternion"
    r"|rotator|matrix|eulerangles|(?:ortho)normalized)\b(?: ?\([^()]*\))?)*"
)
_HOLDERS = re.compile(
    r"print\w*|repr|str|log|optional|normali[sz]e|(?:f|scn)?transform(?:3d|stamped)?|basis|move[jlp]"
    r"|(?:set|spawn|instantiate)\w*|pose(?:stamped|withcovariance\w*)?|imu|odometry"
)
_CHANGES = re.compile(
    r"(?<![a-z])(?:inv|inverse|inverted|invert|conj|conjugated?|transposed?|s?lerp) ?\(|[)\]]\.t\b"
    r"|\.(?:inverse|conjugate)\b(?! ?=)"
)
_TELLING = re.compile(r"\b(?:jpl|passive|(?:in|ex)trinsic|inverse of|(?:row|col\w*).major)\b")
_ANOTHER = re.compile(
    r"\b(?:wxyz|xyzw|ypr|axis-angle|rotvec|look-at|[a-z]+trinsic \w+) ?: ?[-+.0-9]"
)


@dataclass(frozen=True)
class _Found:
    start: int
    end: int
    written: LabelledRotation
    is_call: bool = False


def recognise(text: str) -> LabelledRotation | None:
    """What tidied text means, if it has a known form or names its numbers."""
    if ours := our_json(text):
        return ours
    line = text.replace("\n", " ")
    lower = "".join(letter.lower()[0] for letter in line)  # The same length, even with İ.
    found, rest = _known(line), lower
    for each in found:
        rest = rest[: each.start] + "_" * (each.end - each.start - 1) + " " + rest[each.end :]
    found += [_Found(*each) for each in named_rotations(rest)]
    if not found:
        return sum_of_terms(lower) or scattered_angles(lower)
    # Many programs print a quaternion, and then its angles for people to read.
    exact = [each for each in found if each.written.label != "ypr" or each.written.program]
    one, *others = exact or found
    if others:
        raise UsageError(f"the text holds {len(others) + 1} rotations; give just one")
    notices = _around(lower[: one.start], lower[one.end :], one.is_call)
    if len(found) > 1:
        notices = ["the yaw, pitch and roll beside the rotation were left out"]
    written = one.written
    if written.label == "wxyz" and not written.program:
        check_named_quaternion(written.numbers)
    if written.degrees is None and (unit := re.match(rf"[ ,)\]}}/>]*+{UNIT}$", lower[one.end :])):
        written = replace(written, degrees=in_degrees(unit[0]))
    return replace(written, notices=(*written.notices, *notices))


def has_known_form(text: str) -> bool:
    """As it stands, so that its commas need not be decimal ones."""
    line = text.replace("\n", " ")
    return any(not re.match(",[0-9]", line[each.end :]) for each in _known(line))


def numbers_of_known_form(text: str) -> list[float] | None:
    """The rotation's numbers without those around it, in the order in which the text has them."""
    found = _known(line := text.replace("\n", " "))
    if len(found) != 1 or not has_known_form(text):
        return None
    wanted, numbers = list(found[0].written.numbers), []
    # From the end, because a position comes first, and may share a value with the rotation.
    for each in reversed(list(re.finditer(NUMBER, line[found[0].start : found[0].end].lower()))):
        if (number := value(each["number"])) in wanted:
            wanted.remove(number)
            numbers.append(number)
    return found[0].written.numbers if wanted or len(numbers) > 4 else numbers[::-1]


def _known(line: str) -> list[_Found]:
    from viewer.notation.programs import FORMS

    found: list[_Found] = []
    for form in FORMS:
        for start, end, body in form.found_in(line):
            if not any(start < each.end and each.start < end for each in found):
                found.append(_Found(start, end, form.meaning(body, line), form.is_call))
                if len(found) > 20:
                    raise UsageError("the text holds more than 20 rotations; give just one")
    return found


def _around(before: str, after: str, is_call: bool) -> list[str]:
    """Refuses code that goes on to change the rotation, and names what goes unread."""
    after = after[same.end() :] if (same := _SAME_AFTER.match(after)) else after
    onward = re.match(
        r"[ )\]]*+(?:[*@^]|/(?![/>])|\+ [\w(]|- (?:[0-9.(]|[\w.]*pi\b)|\. ?[a-z_]\w* ?\()", after
    )
    member = is_call and re.match(r"[ )]*+\. ?[a-z_]\w*+(?! \w)", after)
    if onward or member or _CHANGES.search(after):
        raise UsageError(f"cannot work out {quoted(after.strip())}; give only its result")
    operand = re.search(r"(?:[*@~]=?[ (]*+|(?<![\w-])-(?!-))[\w.:]*+(?: \w+)? ?\(?$", before[-80:])
    if (is_call and operand) or _CHANGES.search(before):
        raise UsageError(f"cannot work out {quoted(before.strip())}; give only its result")
    if _ANOTHER.search(before) or _ANOTHER.search(after):
        raise UsageError("the text holds 2 rotations; give just one")
    unread = _open_calls(before) * is_call + _TELLING.findall(f"{before} {after}")
    if re.match(rf"[ ,;()\[\]>/]*+{NUMBER}", after) or (is_call and re.search(r"[*@]", after)):
        unread.append(after.strip(" ,;)]>/"))
    return [f"{quoted(each)} was left out of the reading" for each in unread[:2]]


def _open_calls(before: str) -> list[str]:
    """The calls around the rotation that are not known to leave it as it is."""
    calls = []
    for bracket in re.finditer(r"(\b\w++ ?)?\(|\)", before):
        if bracket[0] != ")":
            calls.append((bracket[1] or "").strip())
        elif calls:
            calls.pop()
    return [f"{name}(…)" for name in calls if name and not _HOLDERS.fullmatch(name)]
