"""`trackball convert`: one rotation, or the product of several, in every form."""

import json
from argparse import Namespace
from typing import Any

import numpy as np

from viewer.cli.text_input import rotations_in
from viewer.errors import UsageError, print_notes
from viewer.notation.labels import convention_named
from viewer.notation.summary import describe, euler_solutions
from viewer.notation.text import parse
from viewer.rotation.euler import LOCKED, Convention
from viewer.rotation.frames import Frame, frame_named
from viewer.rotation.rotation import Rotation


def run(arguments: Namespace) -> None:
    to_frame = frame_named(arguments.to_frame) if arguments.to_frame else None
    frame = frame_named(arguments.frame or "opengl")
    print_forms(
        rotations_in(arguments.rotation, frame),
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
    to_frame = to_frame or frame
    convention = None if euler is None else _convention(euler, to_frame)
    rotation, notes = _product([texts] if isinstance(texts, str) else texts, frame)
    if invert:
        rotation = rotation.inv()
        notes.append("this is the inverse" + f", taken in {frame.name}" * (to_frame != frame))
    if to_frame != frame:
        rotation = to_frame.from_opengl(frame.to_opengl(rotation))
    forms = describe(rotation, to_frame, degrees)
    if convention:
        forms["euler"], forms["euler_other"] = euler_solutions(rotation, convention, degrees)
        if convention.freedom(convention.from_quaternion(rotation.as_quat("wxyz"))) < LOCKED:
            notes.append(
                f"{convention} is in gimbal lock here: only the sum or difference of the first "
                "and last angles is fixed, so these are two solutions of endlessly many"
            )
    print_notes(*notes)
    if as_json:
        print(json.dumps(forms | {"notes": notes}))
    else:
        print(_table(forms, to_frame, convention, " deg" if degrees else " rad"))


def _convention(name: str, frame: Frame) -> Convention:
    try:
        return frame.ypr if name.strip().lower() == "ypr" else convention_named(name)
    except UsageError as error:
        raise UsageError(f"--euler: {error}") from error


def _product(texts: list[str], frame: Frame) -> tuple[Rotation, list[str]]:
    if len(texts) == 1:
        parsed = parse(texts[0], frame)
        return parsed.rotation, parsed.notes
    product, notes = Rotation.identity(), []
    for place, text in enumerate(texts, 1):
        try:
            parsed = parse(text, frame)
        except UsageError as error:
            raise UsageError(f"rotation {place}: {error}") from error
        turn, said = parsed.rotation, parsed.notes
        # Yaw, pitch and roll may include the turn that levels the body, which must count once.
        if place > 1 and parsed.euler and parsed.euler[0].rest:
            turn = frame.body_turn(np.degrees(parsed.euler[1]))
            said.append("its yaw, pitch and roll were taken as a further turn of the body")
        product *= turn
        notes += [f"rotation {place}: {note}" for note in said]
    order = " · ".join(f"R{place}" for place in range(1, len(texts) + 1))
    notes.append(
        f"composed in the order {order}: about the body's own axes, R1 turns first; "
        f"about the world's fixed axes, R{len(texts)} is applied first"
    )
    return product, notes


def _table(forms: dict[str, Any], frame: Frame, euler: Convention | None, unit: str) -> str:
    """Each form is labelled as `parse` wants it, so that it can be copied back in."""
    top, middle, bottom = forms["matrix"]
    rows = [
        ("wxyz:", forms["wxyz"], ""),
        ("xyzw:", forms["xyzw"], ""),
        ("ypr:", forms["ypr"], f"{unit}  # {frame.ypr}"),
        ("axis-angle:", [*forms["axis"], forms["angle"]], unit),
        ("rotvec:", forms["rotvec"], unit),
        ("matrix:", top, ""),
        ("", middle, ""),
        ("", bottom, ""),
    ]
    if euler:
        label = f"{euler}:" if euler.is_plain else "ypr:"
        other = (label, forms["euler_other"], f"{unit}  # the other solution")
        rows[3:3] = [(label, forms["euler"], unit), other]
    width = max(len(label) for label, *_ in rows) + 1
    axes = f"world {', '.join(frame.world)}; body {', '.join(frame.body)}"
    lines = [f"{'frame:':<{width}} {frame.name} ({axes})"] + [
        f"{label:<{width}}{' '.join(f'{number:z11.6f}' for number in numbers)}{tail}"
        for label, numbers, tail in rows
    ]
    if forms["gimbal_lock"]:
        lines.append("Gimbal lock: yaw and roll turn about the same axis here.")
    return "\n".join(lines)
