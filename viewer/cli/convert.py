"""`trackball convert`: one rotation, or the product of several, in every form."""

import json
from argparse import Namespace
from typing import Any

import numpy as np

from viewer.cli.text_input import split_rotations
from viewer.errors import UsageError, print_notes
from viewer.notation.labels import parse_convention
from viewer.notation.summary import euler_solutions, rotation_summary
from viewer.notation.text import parse
from viewer.rotation.euler import LOCKED, Convention
from viewer.rotation.frames import Frame, get_frame
from viewer.rotation.rotation import Rotation


def run(arguments: Namespace) -> None:
    """Print the rotation on the command line in every form."""
    to_frame = get_frame(arguments.to_frame) if arguments.to_frame else None
    frame = get_frame(arguments.frame or "opengl")
    print_forms(
        split_rotations(arguments.rotation, frame),
        frame,
        to_frame,
        arguments.json,
        euler=arguments.euler,
        degrees=not arguments.radians,
        invert=arguments.invert,
    )


def print_forms(
    texts: str | list[str],
    frame: Frame,
    to_frame: Frame | None,
    as_json: bool,
    *,
    euler: str | None = None,
    degrees: bool = True,
    invert: bool = False,
) -> None:
    """Print every form of the rotation, or of the product of several, as a table or as JSON.

    The texts are read in `frame`, and the result is written in `to_frame` if there is one. `euler`
    names a further Euler convention to print. Notes on how the input was read go to stderr.
    """
    to_frame = to_frame or frame
    convention = None if euler is None else _parse_convention(euler, to_frame)
    rotation, notes = _compose([texts] if isinstance(texts, str) else texts, frame)
    if invert:
        rotation = rotation.inv()
        if to_frame == frame:
            notes.append("this is the inverse")
        else:
            notes.append(f"this is the inverse, taken in {frame.name}")
    if to_frame != frame:
        rotation = to_frame.from_opengl(frame.to_opengl(rotation))
    forms = rotation_summary(rotation, to_frame, degrees)
    if convention:
        forms["euler"], forms["euler_other"] = euler_solutions(rotation, convention, degrees)
        angles = convention.from_quaternion(rotation.as_quat("wxyz"))
        if convention.freedom(angles) < LOCKED:
            notes.append(
                f"{convention} is in gimbal lock here: only the sum or difference of the first "
                "and last angles is fixed, so these are two solutions of endlessly many"
            )
    print_notes(*notes)
    if as_json:
        print(json.dumps(forms | {"notes": notes}))
    else:
        print(_format_table(forms, to_frame, convention, " deg" if degrees else " rad"))


def _parse_convention(name: str, frame: Frame) -> Convention:
    """Return the convention that --euler names. "ypr" is the frame's own."""
    try:
        return frame.ypr if name.strip().lower() == "ypr" else parse_convention(name)
    except UsageError as error:
        raise UsageError(f"--euler: {error}") from error


def _compose(texts: list[str], frame: Frame) -> tuple[Rotation, list[str]]:
    """Return the product of the rotations in the order written, and notes on how each was read."""
    if len(texts) == 1:
        parsed = parse(texts[0], frame)
        return parsed.rotation, parsed.notes
    product = Rotation.identity()
    notes = []
    for number, text in enumerate(texts, 1):
        try:
            parsed = parse(text, frame)
        except UsageError as error:
            raise UsageError(f"rotation {number}: {error}") from error
        rotation, parse_notes = parsed.rotation, parsed.notes
        # Yaw, pitch and roll may include the rotation that levels the body, which must count once.
        if number > 1 and parsed.euler and parsed.euler[0].zero_offset:
            _, angles = parsed.euler
            rotation = frame.body_rotation(np.degrees(angles))
            parse_notes.append("its yaw, pitch and roll were taken as a further turn of the body")
        product *= rotation
        notes += [f"rotation {number}: {note}" for note in parse_notes]
    order = " · ".join(f"R{number}" for number in range(1, len(texts) + 1))
    notes.append(
        f"composed in the order {order}: about the body's own axes, R1 turns first; "
        f"about the world's fixed axes, R{len(texts)} is applied first"
    )
    return product, notes


def _format_table(forms: dict[str, Any], frame: Frame, euler: Convention | None, unit: str) -> str:
    """Return the forms as lines of text, each labelled so that it can be pasted back in."""
    top, middle, bottom = forms["matrix"]
    rows = [
        ("wxyz:", forms["wxyz"], ""),
        ("xyzw:", forms["xyzw"], ""),
        ("ypr:", forms["ypr"], f"{unit}  # {frame.ypr}"),
    ]
    if euler:
        label = f"{euler}:" if euler.is_standard else "ypr:"
        rows += [
            (label, forms["euler"], unit),
            (label, forms["euler_other"], f"{unit}  # the other solution"),
        ]
    rows += [
        ("axis-angle:", [*forms["axis"], forms["angle"]], unit),
        ("rotvec:", forms["rotvec"], unit),
        ("matrix:", top, ""),
        ("", middle, ""),
        ("", bottom, ""),
    ]
    width = max(len(label) for label, _, _ in rows) + 1
    axes = f"world {', '.join(frame.world)}; body {', '.join(frame.body)}"
    lines = [f"{'frame:':<{width}} {frame.name} ({axes})"]
    for label, numbers, suffix in rows:
        columns = " ".join(f"{number:z11.6f}" for number in numbers)
        lines.append(f"{label:<{width}}{columns}{suffix}")
    if forms["gimbal_lock"]:
        lines.append("Gimbal lock: yaw and roll turn about the same axis here.")
    return "\n".join(lines)
