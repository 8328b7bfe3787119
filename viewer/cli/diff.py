"""`trackball diff`: why two logs, two tracks of one file, or two rotations disagree."""

import json
import shlex
import sys
import textwrap
from argparse import Namespace
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.api.comparison import (
    LogDiff,
    RotationDiff,
    names_a_file,
    of_logs,
    of_rotations,
    read_both,
)
from viewer.cli.arguments import as_typed
from viewer.cli.log_options import wishes_for
from viewer.cli.text_input import rotations_in, text_of
from viewer.errors import FileError, UsageError, print_notes, printable
from viewer.logs import writer_for
from viewer.logs.open_options import OpenOptions
from viewer.notation.relation import relate, turn_in_words
from viewer.notation.text import Parsed, parse
from viewer.rotation.frames import Frame, frame_named
from viewer.tracks.diff import Comparison, compare, on_one_footing, suggested_flags
from viewer.tracks.diff.report import lags_its_setpoint
from viewer.tracks.loaded_track import LoadedTrack

if TYPE_CHECKING:
    from viewer.scene.state import State

_WIDTH = 100


def run(arguments: Namespace) -> None:
    inputs, frame = arguments.inputs, frame_named(arguments.frame or "opengl")
    files = [names_a_file(each) for each in inputs]
    if all(files) and len(inputs) <= 2:
        _logs([Path(each) for each in inputs], arguments)
    elif len(inputs) == 2 and any(files):
        name, text = (printable(inputs[files.index(kind)][:80]) for kind in (True, False))
        raise UsageError(f"give two logs or two rotations: '{name}' names a file, '{text}' none")
    elif len(texts := inputs if len(inputs) == 2 else rotations_in(inputs, frame)) == 2:
        _rotations([text_of([text]) for text in texts], frame, arguments)
    else:
        raise UsageError(
            "diff takes two logs, one log with two tracks, or two rotations, each in quotes: "
            'trackball diff "ypr: 40 90 10" "ypr: 30 90 0"'
        )


def _rotations(texts: list[str], frame: Frame, arguments: Namespace) -> None:
    if arguments.output:
        raise UsageError("-o writes a mended log, and these are single rotations")
    a, b = (_parsed(who, text, frame) for who, text in zip("AB", texts, strict=True))
    relation = relate(a, b, frame)
    result = of_rotations(relation, a, b, frame.name)
    print_notes(*result.notes)
    lines = _wrapped(relation.sentences)
    if not result.same:
        lines.append("")
        for side, turn, ypr, wxyz in (
            ("A = world · B", result.world, frame.world_ypr, result.world_wxyz),
            ("A = B · mounting", result.mounting, frame.body_ypr, result.mounting_wxyz),
        ):
            numbers = " ".join(f"{part:z.6f}" for part in wxyz)
            lines += [f"{side:<18}{turn_in_words(turn, ypr(turn))}", f"{'':18}wxyz: {numbers}"]
    print(json.dumps(_as_json(result)) if arguments.json else "\n".join(lines))
    if arguments.show:
        _show(orientation=a, frame=frame, then=partial(_open_identify, texts[1]))


def _parsed(who: str, text: str, frame: Frame) -> Parsed:
    try:
        return parse(text, frame)
    except UsageError as error:
        raise UsageError(f"{who}: {error}") from error


def _logs(paths: list[Path], arguments: Namespace) -> None:
    output, wishes = arguments.output, wishes_for(arguments, 2)
    write = output and writer_for(output)
    if output and output.exists() and any(p.exists() and output.samefile(p) for p in paths):
        raise UsageError("the output would replace one of the logs; give it another name")
    a, b = read_both(paths, wishes)
    if not arguments.show:  # The window reads them again, and makes its own remarks.
        print_notes(*dict.fromkeys(f"{log.name}: {each}" for log in (a, b) for each in log.remarks))
    found = compare(on_one_footing(a, b))
    if arguments.json:
        print(json.dumps(_as_json(of_logs(found))))
    else:
        print("\n".join(_report(found, (paths[0], paths[-1]), wishes)))
    if write and not found.cause:
        raise FileError(f"{printable(str(output))} was not written, as no cause was found")
    if write:
        print_notes(*write(output, found.mended()) or ())
    if arguments.show:
        _show_logs(paths, (a, b), wishes, found.setting.frame)


def _show_logs(
    paths: list[Path],
    logs: tuple[LoadedTrack, LoadedTrack],
    wishes: list[OpenOptions],
    frame: Frame,
) -> None:
    """Read just as they were for the report, so that the window tells the same story."""
    from viewer.control.actions import line_up

    shown = [
        OpenOptions(replace(wish.options, default_frame=frame.name), (log.track_name,))
        for wish, log in zip(wishes, logs, strict=True)
    ]
    if len(paths) == 1:
        shown = [replace(shown[0], tracks=shown[0].tracks + shown[1].tracks)]
    _show(files=tuple(paths), wishes=tuple(shown), then=lambda state, _: line_up.start(state))


def _open_identify(second: str, state: "State", _: object) -> None:
    state.second, state.page = second, "Identify"


def _show(**contents: Any) -> None:
    from viewer.app.setup import Setup
    from viewer.cli.viewing import open_window

    sys.stdout.flush()
    open_window(Setup(**contents), as_json=False)


def _as_json(result: LogDiff | RotationDiff) -> dict[str, Any]:
    names = [each.name for each in fields(result) if each.repr]
    keys = [f"{name}_wxyz" if name in ("world", "mounting") else name for name in names]
    return {key: getattr(result, key) for key in keys}


def _report(found: Comparison, paths: tuple[Path, Path], wishes: list[OpenOptions]) -> list[str]:
    setting, cause = found.setting, found.cause
    logs = (setting.a, setting.b)
    by_track = paths[0] == paths[1] or bool(wishes[0].tracks)
    lines = [
        f"{who}  {log.name}{f' {log.track_name}' * by_track}: {len(log.track):,} samples over "
        f"{log.track.duration:.1f} s, in {log.track.frame}"
        for who, log in zip("AB", logs, strict=True)
    ]
    lines += ["", *_wrapped([*found.sentences, *filter(None, [found.laid_over])]), ""]
    lines.append(" " * 6 + "".join(f"{name:>9}" for name in _COLUMNS))
    for name, errors in (("before", found.before), ("after", found.after))[: 1 + bool(found.parts)]:
        lines.append(f"{name:<6}" + "".join(f"{getattr(errors, c):8.2f}°" for c in _COLUMNS))
    only_lag = len(found.parts) == 1 and lags_its_setpoint(setting, found.delay)
    if cause and found.parts and not only_lag:
        lines += ["", "To mend it:"]
        flags = suggested_flags.flags_of(setting, cause, found.delay)
        for path, log, wish, mending in zip(paths, logs, wishes, flags, strict=True):
            if mending:
                words = [as_typed(path), *_reading(log, wish, mending, by_track), *mending]
                out = f"{path.stem}{'-a' * (paths[0] == paths[1] and log is setting.a)}-mended.csv"
                lines.append(printable(shlex.join(["trackball", "export", *words, "-o", out])))
                lines[-1] = f"  {lines[-1]}"
        lines += ["Or in SciPy, with R for Rotation, b for B's rotations and t for its times:"]
        lines += [f"  {suggested_flags.scipy_of(setting, cause, found.delay)}"]
        if setting.one_path and (found.delay or "--world" in flags[1]):
            lines += ["The flags also move the path that the two share; `diff -o OUT` does not."]
        elif found.overlay:
            lines += ["Neither shifts or scales B's path. `diff -o OUT` lays that over A's too."]
    return lines + [""] * bool(found.notes) + _wrapped([f"Note: {each}" for each in found.notes])


_COLUMNS = ("median", "tilt", "heading", "rms", "max")


def _reading(
    log: LoadedTrack, wishes: OpenOptions, mending: list[str], by_track: bool
) -> list[str]:
    """The flags that it was read with, but for any that the mending replaces."""
    options = wishes.options
    given = {
        "--track": log.track_name if by_track else None,
        "--columns": options.columns and ",".join(options.columns),
        "--layout": options.layout,
        "--angle-unit": options.angle_unit,
        "--time-column": options.time_column,
        "--time-unit": options.time_unit,
        "--rate": options.rate and f"{options.rate:f}".rstrip("0").rstrip("."),
        "--log-frame": options.frame,
        "--frame": None if options.frame or "--log-frame" in mending else options.default_frame,
    }
    words = [
        word for flag, v in given.items() if v and flag not in mending for word in (flag, str(v))
    ]
    if options.invert is not None and not any(flag.startswith("--invert") for flag in mending):
        words.append("--invert" if options.invert else "--invert=no")
    return words


def _wrapped(sentences: Any) -> list[str]:
    return [textwrap.fill(each, _WIDTH, subsequent_indent="  ") for each in sentences]
