"""Camera poses that belong to photographs: put in order, timed, and stood upright."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.vendors import Vendor
from viewer.rotation.frames import frame_named
from viewer.tracks.loaded_track import Fact, LoadedTrack

_STAMP = re.compile(r"(?:^|/)(1\d{9})\.?(\d{3,9})(?:\.[A-Za-z]+)?$")
_WORLDS = ("edn", "enu", "eus", "ned", "dwn", "uen")  # One for each axis that could be up.
_MOST_CAMERAS, _ENOUGH = 64, 10


def camera_tracks(
    document: StructuredFile, source: Vendor, images: Sequence[str], columns: dict[str, Array]
) -> list[LoadedTrack]:
    """A track for each folder of images, as a rig has one for each camera, in order of name."""
    paths = [image.replace("\\", "/") for image in images]
    stamps = [_STAMP.search(path) for path in paths]
    if poses.TIME not in columns and all(stamps):
        times = [float(f"{stamp[1]}.{stamp[2]}") for stamp in stamps if stamp]
        columns = {poses.TIME: np.array(times)} | columns
    order = sorted(range(len(paths)), key=lambda row: _naturally(paths[row]))
    if poses.TIME in columns:
        order.sort(key=columns[poses.TIME].__getitem__)
    folders: dict[str, list[int]] = {}
    for row in order:
        folders.setdefault(paths[row].rpartition("/")[0].strip("./"), []).append(row)
    if not 1 < len(folders) <= min(_MOST_CAMERAS, len(order) / 2):
        folders = {"": order}
    ordered = Fact("images", f"in order of {'time' if poses.TIME in columns else 'name'}")

    def tracks(source: Vendor, *facts: Fact) -> list[LoadedTrack]:
        def track(name: str, rows: list[int]) -> LoadedTrack:
            some = {key: column[rows] for key, column in columns.items()}
            return poses.make_track(document, source, some, name, facts=[ordered, *facts])

        each = ((name or "camera", rows) for name, rows in folders.items())
        return poses.each_of((name, partial(track, name, rows)) for name, rows in each)

    logs = tracks(source)
    told = document.options.frame or document.options.default_frame
    if told or not (frame := _upright(logs[0])):
        return logs
    why = Fact("up", f"the cameras are level and upright in {frame}")
    return tracks(replace(source, frame=frame), why)


def _naturally(path: str) -> list[str]:
    """So that 2.png comes before 10.png."""
    return [part.zfill(24) if part.isdecimal() else part for part in re.split(r"(\d+)", path)]


def _upright(log: LoadedTrack) -> str | None:
    """A better frame, if any: a reconstruction's world is arbitrary, but cameras are held level."""
    frame = frame_named(log.track.frame)
    right, top = (log.track.rotations.apply(frame.body_vector(way)) for way in ("right", "up"))
    spread, axes = np.linalg.eigh(right.T @ right / len(right))
    up = axes[:, 0] * np.sign(axes[:, 0] @ top.mean(axis=0))
    has_panned = len(right) >= _ENOUGH and spread[1] > 0.02 and spread[0] < spread[1] / 4
    if not has_panned or up @ top.mean(axis=0) < 0.4:
        return None
    for world in _WORLDS:
        other = frame_named(world + frame.letters[3:])
        if up @ other.world_vector("up") > np.cos(np.radians(25)):
            return None if other == frame else other.name
    return None
