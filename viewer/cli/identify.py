"""`trackball identify`: which convention makes these numbers look like that pose?"""

import json
from argparse import Namespace
from typing import Any

from viewer.cli.text_input import text_of
from viewer.errors import UsageError, print_notes
from viewer.notation.identify import Match, identify
from viewer.notation.summary import describe
from viewer.notation.text import bare_numbers, parse
from viewer.rotation.frames import Frame, frame_named

_ALSO_LISTED = 3


def run(arguments: Namespace) -> None:
    frame = frame_named(arguments.frame or "opengl")
    rank(text_of(arguments.numbers), arguments.looks_like, frame, arguments.json)


def rank(numbers: str, looks_like: str, frame: Frame, as_json: bool) -> None:
    given = bare_numbers(numbers)
    try:
        pose = parse(looks_like, frame)
    except UsageError as error:
        raise UsageError(f"--looks-like: {error}") from error
    found = identify(given, frame.to_opengl(pose.rotation), frame)
    print_notes(*pose.notes)
    if as_json:
        matches = [_as_json(match, frame) for match in found.matches]
        print(json.dumps({"frame": frame.name, "matches": matches, "notes": found.notes}))
    else:
        print(_table(found.matches))
    print_notes(*found.notes)


def _as_json(match: Match, frame: Frame) -> dict[str, Any]:
    return {
        "description": match.description,
        "wxyz": describe(frame.from_opengl(match.attitude), frame)["wxyz"],
        "error_degrees": match.error_degrees,
        "also": list(match.also),
    }


def _table(matches: list[Match]) -> str:
    lines = ["degrees off  reading"]
    for match in matches:
        lines.append(f"{match.error_degrees:11.1f}  {match.description}")
        others = list(match.also[:_ALSO_LISTED])
        if more := len(match.also) - len(others):
            others.append(f"{more} more")
        lines += [f"{'':15}or {other}" for other in others]
    return "\n".join(lines)
