"""`trackball info`: what a model or a log holds, and how it was read."""

import json
from argparse import Namespace
from typing import Any

import numpy as np

from viewer.app.any_file import read_any
from viewer.arrays import Array
from viewer.cli.log_options import wishes_for
from viewer.notation.summary import plain
from viewer.scene.bounds import measure
from viewer.scene.model import Model
from viewer.tracks.loaded_track import LoadedTrack, LogFile

_Report = tuple[dict[str, Any], list[tuple[str, str]]]
"""For JSON, and for the table."""


def run(arguments: Namespace) -> None:
    (wishes,) = wishes_for(arguments, 1)
    read = read_any(arguments.file, wishes.options)
    facts, rows = _model(read) if isinstance(read, Model) else _log(read, wishes.chosen(read)[0])
    rows += [("warning", warning) for warning in facts["warnings"]]
    table = "\n".join(f"{name:<10} {text}" for name, text in rows)
    print(json.dumps(facts) if arguments.json else table)


def _model(model: Model) -> _Report:
    size = measure(model.parts).size.tolist()
    facts = {
        "kind": "model",
        "format": model.format,
        "triangles": model.triangles,
        "points": model.points,
        "parts": len(model.parts),
        "size": size,
        "up": model.up,
        "forward": model.forward,
        "warnings": model.warnings,
    }
    return facts, [
        ("model", f"{model.name} ({model.format})"),
        *((name, f"{facts[name]:,}") for name in ("triangles", "points", "parts") if facts[name]),
        ("size", " x ".join(f"{side:.7g}" for side in size)),
        ("stands", f"up {model.up}, forward {model.forward} (--up and --forward change this)"),
    ]


def _log(recording: LogFile, log: LoadedTrack) -> _Report:
    track = log.track
    first, last = track.rotations[[0, -1]].as_quat("wxyz", canonical=True)
    places = track.positions
    ends = [None] * 2 if places is None else plain(places[~np.isnan(places[:, 0])][[0, -1]], 9)
    facts = {
        "kind": "track",
        "format": log.source,
        "samples": len(track),
        "duration": plain(track.duration, 9),
        "frame": track.frame,
        "first_wxyz": plain(first),
        "last_wxyz": plain(last),
        "first_position": ends[0],
        "last_position": ends[1],
        "tracks": [_listed(each) for each in recording.logs],
        "read_as": {fact.label: fact.value for fact in log.facts},
        "assumed": [fact.label for fact in log.facts if fact.assumed],
        "skipped": log.skipped,
        "first_skipped_line": log.first_skipped_line,
        "warnings": log.notices,
    }
    return facts, [
        ("log", f"{log.name} ({log.source})"),
        *_table_of_tracks(recording, log),
        ("samples", f"{len(track):,} over {track.duration:.6g} s"),
        *((fact.label, fact.value + " (assumed)" * fact.assumed) for fact in log.facts),
        ("first", _pose(first, ends[0], log)),
        ("last", _pose(last, ends[1], log)),
    ]


def _listed(log: LoadedTrack) -> dict[str, Any]:
    return {
        "name": log.track_name,
        "samples": len(log.track),
        "duration": plain(log.track.duration, 9),
        "frame": log.track.frame,
        "has_position": log.track.positions is not None,
    }


def _table_of_tracks(recording: LogFile, chosen: LoadedTrack) -> list[tuple[str, str]]:
    if len(recording.logs) == 1:
        return []
    width = min(max(len(log.track_name) for log in recording.logs), 50)
    lines = [
        f"{'*' if log is chosen else ' '} {log.track_name:<{width}} {len(log.track):>9,} samples "
        f"{log.track.duration:>9.2f} s  {log.track.frame}"
        + ", with positions"
        * (log.track.positions is not None)
        for log in recording.logs
    ]
    lines.append("  * is described below; --track picks another")
    return [("" if index else "tracks", line) for index, line in enumerate(lines)]


def _pose(wxyz: Array, position: list[float] | None, log: LoadedTrack) -> str:
    text = "wxyz: " + " ".join(f"{part:z.6f}" for part in wxyz)
    if position is None:
        return text
    return f"{text}  at {' '.join(f'{part:z.3f}' for part in position)}{' m' * log.in_metres}"
