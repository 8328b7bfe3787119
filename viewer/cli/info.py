"""`trackball info`: what a model or a log holds, and how it was read."""

import json
import shlex
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from viewer.app.any_file import read_model_or_log
from viewer.arrays import Array
from viewer.cli.log_options import open_options_for
from viewer.errors import FileError, UsageError
from viewer.logs.profile import write_profile
from viewer.notation.summary import json_numbers
from viewer.scene.bounds import measure_bounds
from viewer.scene.model import Model
from viewer.tracks.loaded_track import Doubt, LoadedTrack, LogFile
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.summary import FlightSummary, Moment, summarise

_DECIMALS = 9  # For seconds and positions in the JSON.
_MAX_NAME_WIDTH = 50  # A longer track name does not widen the whole list.
_MAX_RESETS_LISTED = 5


class _InfoReport(NamedTuple):
    """The description of one file, in both of the forms that can be printed."""

    json_object: dict[str, Any]
    rows: list[tuple[str, str]]
    """The label and the text of each line of the table."""


def run(arguments: Namespace) -> None:
    """Read the file, and print its description as a table or as JSON."""
    (open_options,) = open_options_for(arguments, 1)
    contents = read_model_or_log(arguments.file, open_options.options)
    if isinstance(contents, Model):
        if arguments.save_profile:
            raise UsageError(f"--save-profile is for logs, and {contents.name} is a model")
        _print(_describe_model(contents), arguments.json)
        return
    # The report comes first, since it explains the doubts that --strict fails on.
    loaded = replace(open_options, strict=False).select_tracks(contents)[0]
    if arguments.save_profile:
        _save_profile(arguments.save_profile, loaded)
    _print(_describe_log(contents, loaded), arguments.json)
    if open_options.strict and loaded.doubts:
        subjects = ", ".join(doubt.about for doubt in loaded.doubts)
        raise FileError(f"{loaded.name}: the import settings are in doubt ({subjects}).")


def _print(report: _InfoReport, as_json: bool) -> None:
    if as_json:
        print(json.dumps(report.json_object), flush=True)
    else:
        print("\n".join(f"{label:<10} {text}".rstrip() for label, text in report.rows), flush=True)


def _save_profile(path: Path, loaded: LoadedTrack) -> None:
    """Write the settings that a track was read with."""
    if loaded.settings_used is None:
        raise FileError(f"{loaded.name} has no import settings to save.")
    write_profile(path, loaded.settings_used)


def _describe_model(model: Model) -> _InfoReport:
    """Return a model's format, counts, size, orientation and warnings."""
    size = measure_bounds(model.parts).size.tolist()
    counts = {
        "triangles": model.triangle_count,
        "points": model.point_count,
        "parts": len(model.parts),
    }
    json_object = {
        "kind": "model",
        "format": model.format,
        **counts,
        "size": size,
        "up": model.up,
        "forward": model.forward,
        "warnings": model.warnings,
    }
    axes_hint = "the window and render take --up and --forward"
    rows = [
        ("model", f"{model.name} ({model.format})"),
        *((label, f"{count:,}") for label, count in counts.items() if count),
        ("size", " x ".join(f"{side:.7g}" for side in size)),
        ("axes", f"up {model.up}, forward {model.forward} ({axes_hint})"),
        *(("warning", warning) for warning in model.warnings),
    ]
    return _InfoReport(json_object, rows)


def _describe_log(log_file: LogFile, loaded: LoadedTrack) -> _InfoReport:
    """Return a list of a file's tracks, and a full description of one of them."""
    track = loaded.track
    first_wxyz, last_wxyz = track.rotations[[0, -1]].as_quat("wxyz", canonical=True)
    first_position = last_position = None
    if track.positions is not None:
        known_positions = track.positions[~np.isnan(track.positions[:, 0])]
        first_position, last_position = json_numbers(known_positions[[0, -1]], _DECIMALS)
    summary = summarise(PlaybackTrack(loaded).as_primary())
    json_object = {
        "kind": "track",
        "format": loaded.format_name,
        "samples": len(track),
        "duration": json_numbers(track.duration, _DECIMALS),
        "frame": track.frame,
        "first_wxyz": json_numbers(first_wxyz),
        "last_wxyz": json_numbers(last_wxyz),
        "first_position": first_position,
        "last_position": last_position,
        "tracks": [_track_as_json(listed) for listed in log_file.tracks],
        "read_as": {fact.label: fact.value for fact in loaded.facts},
        "assumed": [fact.label for fact in loaded.facts if fact.assumed],
        "skipped": loaded.skipped_rows,
        "first_skipped_line": loaded.first_skipped_line,
        "warnings": loaded.warnings,
        "doubts": [_doubt_as_json(doubt) for doubt in loaded.doubts],
        "peaks": {"tilt": _peak_as_json(summary.tilt), "rate": _peak_as_json(summary.rate)},
    }
    rows = [
        ("log", f"{loaded.name} ({loaded.format_name})"),
        *_track_list_rows(log_file, loaded),
        ("samples", f"{len(track):,} over {track.duration:.6g} s"),
    ]
    for fact in loaded.facts:
        rows.append(
            (fact.label, f"{fact.text} ({fact.basis_text})" if fact.basis_text else fact.text)
        )
    rows.append(("first", _format_pose(first_wxyz, first_position, loaded.in_metres)))
    rows.append(("last", _format_pose(last_wxyz, last_position, loaded.in_metres)))
    rows += _summary_rows(summary, loaded)
    rows += [("warning", warning) for warning in loaded.warnings]
    for doubt in loaded.doubts:
        rows += _doubt_rows(doubt)
    return _InfoReport(json_object, rows)


def _peak_as_json(peak: Moment | None) -> dict[str, Any] | None:
    """Return a peak in degrees or degrees a second, with its time in seconds."""
    if peak is None:
        return None
    value, time = json_numbers(np.array([np.degrees(peak.value), peak.time]), _DECIMALS)
    return {"value": value, "time": time}


def _summary_rows(summary: FlightSummary, loaded: LoadedTrack) -> list[tuple[str, str]]:
    """Return the rows for the greatest tilt and angular rate, and for any resets."""
    tilt, rate, resets = summary.tilt, summary.rate, summary.resets
    rows = [("peaks", f"tilt {np.degrees(tilt.value):.1f}° at {tilt.time:.3f} s")]
    if rate:
        rows.append(("", f"angular rate {np.degrees(rate.value):.1f}°/s at {rate.time:.3f} s"))
    if resets:
        times = [f"{reset.time:.3f} s" for reset in resets[:_MAX_RESETS_LISTED]]
        if len(resets) > _MAX_RESETS_LISTED:
            times.append("…")
        basis = "jumps in the attitude" if loaded.reset_times is None else "the log's reset counter"
        rows.append(("resets", f"{len(resets):,}, at {', '.join(times)} (from {basis})"))
    return rows


def _doubt_as_json(doubt: Doubt) -> dict[str, Any]:
    """Return one entry of the JSON's list of doubts."""
    flags = [list(alternative.flags) for alternative in doubt.alternatives]
    return {"about": doubt.about.value, "text": doubt.text, "flags": flags}


def _doubt_rows(doubt: Doubt) -> list[tuple[str, str]]:
    """Return a blank row, a doubt's sentence, and a row with the flags of each alternative."""
    rows = [("", ""), ("DOUBT", doubt.text)]
    width = max((len(alternative.label) for alternative in doubt.alternatives), default=0)
    for alternative in doubt.alternatives:
        rows.append(("", f"  {alternative.label:<{width}}   {shlex.join(alternative.flags)}"))
    return rows


def _track_as_json(loaded: LoadedTrack) -> dict[str, Any]:
    """Return one entry of the JSON's list of tracks."""
    return {
        "name": loaded.track_name,
        "samples": len(loaded.track),
        "duration": json_numbers(loaded.track.duration, _DECIMALS),
        "frame": loaded.track.frame,
        "has_position": loaded.track.positions is not None,
    }


def _track_list_rows(log_file: LogFile, described: LoadedTrack) -> list[tuple[str, str]]:
    """Return a table row for each track, with a star on the described one; none for one track."""
    if len(log_file.tracks) == 1:
        return []
    width = min(max(len(loaded.track_name) for loaded in log_file.tracks), _MAX_NAME_WIDTH)
    lines = []
    for loaded in log_file.tracks:
        track = loaded.track
        marker = "*" if loaded is described else " "
        line = (
            f"{marker} {loaded.track_name:<{width}} {len(track):>9,} samples "
            f"{track.duration:>9.2f} s  {track.frame}"
        )
        if track.positions is not None:
            line += ", with positions"
        lines.append(line)
    lines.append("  * is described below; --track selects another")
    return [("tracks", lines[0]), *(("", line) for line in lines[1:])]


def _format_pose(wxyz: Array, position: list[float] | None, in_metres: bool) -> str:
    """Return a quaternion, and its position if there is one, as one line."""
    text = "wxyz: " + " ".join(f"{part:z.6f}" for part in wxyz)
    if position is None:
        return text
    coordinates = " ".join(f"{part:z.3f}" for part in position)
    unit = " m" if in_metres else ""
    return f"{text}  at {coordinates}{unit}"
