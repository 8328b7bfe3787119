"""A program's way of writing a rotation, as a row of data, and how a row is read.

A row's pattern ignores letter case, and a space in it stands for any spacing or none. The numbers
are its group `body`. With no such group, they fill the brackets that come next.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from viewer.errors import UsageError
from viewer.notation.labelled import LabelledRotation, Program
from viewer.notation.numerals import NUMBER, UNIT, in_degrees, numbers_in, quoted, value

# Anything that begins like a number. `numbers_in` is the judge of it.
N = r"(?<![\w.+-])[+-]?(?:\.?[0-9][\w.+-]*+|nan\b|inf\b)"
_UNIT = r"(?:°|deg(?:rees?)?\b|rad(?:ians?)?\b)"
_FLAGS = re.IGNORECASE | re.ASCII
_UNIT_VECTORS = "1 0 0", "0 1 0", "0 0 1", "-1 0 0", "0 -1 0", "0 0 -1"
_VECTOR = (
    r"(?:new )?(?:\w+(?:::|\.))?\b(?:simd_?|d?vec(?:tor)?|float3)\w*(?: ?< ?\w+ ?>)?(?= ?[(\[{])"
)


def listed(count: int, gap: str = r"[\s,;]") -> str:
    """Exactly so many numbers."""
    return rf"{N}(?:{gap}++{N}){{{count - 1}}}(?!{gap}*+{N})"


def named(*names: str) -> str:
    """These fields side by side, each with its number."""
    name = rf"""\b(?:{"|".join(names)})\b["']? (?:[(\[] {_UNIT} [)\]] )?[:=]? """
    field = rf"{name}(?:{N}(?: [*/] (?:pi|{N}))*+|[+-]?pi\b(?: / {N})?)(?: {_UNIT})?"
    return rf"""(?P<body>(?:{field}[\s,;|"']*+){{{len(names)}}})"""


def attribute(name: str) -> str:
    """An XML attribute."""
    return rf"""(?<![\w.-]){name} = (?P<quote>["'])(?P<body>[^"',<>]*+)(?P=quote)"""


@dataclass(frozen=True)
class PasteFormat:
    program: Program
    pattern: str
    label: str
    degrees: bool | None = None
    names: str = ""
    """What the numbers are called, in the order in which they come when they have no names."""
    layout: str = ""
    """For each number, its place under the label, or _ if it is no part of the rotation."""
    words: str | None = None
    """What may stand among the numbers and mean nothing more."""
    cue: str = ""
    """What must be somewhere in the text too."""
    by_axis: bool = False
    """The angles are listed x, y, z whatever order they turn in, which a quoted word may give."""
    axes: str = ""
    """What the program calls the unit vectors along x, y and z, and then their opposites."""
    doubt: str | None = None
    read: Callable[[str, str], LabelledRotation] | None = None
    """From the body and the whole text, for a form that the other columns cannot describe."""

    @cached_property
    def is_call(self) -> bool:
        return "?P<body>" not in self.pattern

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        pattern = rf"(?:{self.pattern}) (?=[(\[{{])" if self.is_call else self.pattern
        return re.compile(_spaced(pattern), _FLAGS)

    def found_in(self, text: str) -> Iterator[tuple[int, int, str]]:
        """The start, end and body of each place where one line of tidied text has this form."""
        if self.cue and not re.search(_spaced(self.cue), text, _FLAGS):
            return
        for found in self._compiled.finditer(text):
            if self.is_call:
                end = _closing(text, found)
                yield found.start(), end + 1, text[found.end() + 1 : end]
            else:
                yield *found.span(), found["body"]

    def meaning(self, body: str, text: str) -> LabelledRotation:
        written = self.read(body, text) if self.read else self._plain(body.lower())
        doubts = (self.doubt,) if self.doubt else ()
        return replace(written, program=self.program, notices=(*doubts, *written.notices))

    def _plain(self, body: str) -> LabelledRotation:
        kind, _, order = self.label.rpartition(" ")
        if self.by_axis and (given := re.search(r"""(order ?= ?)?["'] ?([xyz]{3}) ?["']""", body)):
            order, body = given[2], body.replace(given[0], " ")
        for name, vector in zip(self.axes.split(), _UNIT_VECTORS, strict=False):
            body = re.sub(rf"(?<![\w:.-])(?:\w+(?:::|\.))+{name}\b(?: ?\( ?\))?", vector, body)
        body = re.sub(_VECTOR, " ", re.sub(_spaced(self.words), " ", body) if self.words else body)
        # A program pays no heed to a unit in its own code.
        said = None if self.is_call else in_degrees(body)
        numbers = self._by_name(body) if self.names else code_numbers(body)
        wanted = len(self.layout) or (3 if self.by_axis else len(numbers))
        if len(numbers) != wanted:
            raise UsageError(f"{self.program.name} has {wanted} numbers here, not {len(numbers)}")
        if self.by_axis:
            numbers = [numbers["xyz".index(axis)] for axis in order]
        elif self.layout:
            numbers = [numbers[self.layout.index(at)] for at in sorted(self.layout) if at != "_"]
        return LabelledRotation(
            f"{kind} {order}".strip(), numbers, self.degrees if said is None else said
        )

    def _by_name(self, body: str) -> list[float]:
        """Numbers with no name come first. A name that is left out is 0."""
        names = self.names.split()
        field = (
            rf"""\b(?P<name>{"|".join(names)})\b["']? ?(?:[(\[] ?{UNIT} ?[)\]] ?)?[:=]? ?{NUMBER}"""
        )
        fields = [(found["name"], value(found["number"])) for found in re.finditer(field, body)]
        unnamed = code_numbers(re.sub(field, " ", body))
        given = dict([*zip(names, unnamed, strict=False), *fields])
        if len(given) < len(unnamed) + len(fields) or (not fields and len(given) < len(names)):
            raise UsageError(f"{self.program.name} needs {', '.join(names)} here, once each")
        return [given.get(name, 0.0) for name in names]


def code_numbers(body: str) -> list[float]:
    """The numbers in code, where `degrees(…)` is a function and no unit."""
    if call := re.search(rf"{UNIT} ?\(", body):
        raise UsageError(f"cannot work out {quoted(body[call.start() :])}; give only its result")
    return numbers_in(body)


def _spaced(pattern: str) -> str:
    return pattern.replace(" ", r"\s*")


def _closing(text: str, opening: re.Match[str]) -> int:
    depth = 0
    for index in range(opening.end(), len(text)):
        depth += (text[index] in "([{") - (text[index] in ")]}")
        if not depth:
            return index
    raise UsageError(f"{quoted(opening[0])} has no closing bracket; was the text cut short?")
