"""Makes tracks of the camera poses of photographs: orders them, times them, and finds their up."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.vendors import Vendor
from viewer.rotation.frames import get_frame
from viewer.tracks.loaded_track import Fact, LoadedTrack

# An image that is named after its Unix time: the seconds, and then their decimals.
_TIMESTAMP_NAME = re.compile(r"(?:^|/)(1\d{9})\.?(\d{3,9})(?:\.[A-Za-z]+)?$")
_MAX_RIG_CAMERAS = 64
_WORLDS = ("edn", "enu", "eus", "ned", "dwn", "uen")  # One for each axis that could be up.

# What it takes for the cameras to show which way is up.
_MIN_IMAGES = 10
_MIN_PAN_SPREAD = 0.02  # The variance of their right axes in the plane: a pan of about ±8°.
_MAX_ROLL_SPREAD_RATIO = 0.25  # The variance out of that plane, as a fraction of the above.
_MIN_UPRIGHT_COSINE = 0.4  # Between the plane's normal and the cameras' own up, on average.
_MAX_UP_AXIS_ERROR = np.radians(25)


def camera_tracks(
    document: StructuredFile, vendor: Vendor, images: Sequence[str], columns: dict[str, Array]
) -> list[LoadedTrack]:
    """Return a track for each camera of a rig, or one for all images, in order of time or name.

    `images` holds the image's path for each row of `columns`.
    """
    paths = [image.replace("\\", "/") for image in images]
    if poses.TIME not in columns and (times := _times_from_names(paths)) is not None:
        columns = {poses.TIME: times} | columns
    sorted_rows = sorted(range(len(paths)), key=lambda row: _natural_sort_key(paths[row]))
    if poses.TIME in columns:
        sorted_rows.sort(key=lambda row: columns[poses.TIME][row])
    rows_by_camera = _group_by_camera(paths, sorted_rows)
    facts = [Fact("images", f"in order of {'time' if poses.TIME in columns else 'name'}")]

    tracks = _build_tracks(document, vendor, columns, rows_by_camera, facts)
    if document.options.frame or document.options.default_frame:
        return tracks
    frame = _find_upright_frame(tracks[0])
    if not frame:
        return tracks
    facts.append(Fact("up", f"the cameras are level and upright in {frame}"))
    return _build_tracks(document, replace(vendor, frame=frame), columns, rows_by_camera, facts)


def _times_from_names(paths: list[str]) -> Array | None:
    """Return each image's Unix time in seconds, or None unless all are named after their times."""
    times = []
    for path in paths:
        match = _TIMESTAMP_NAME.search(path)
        if not match:
            return None
        times.append(float(f"{match[1]}.{match[2]}"))
    return np.array(times)


def _natural_sort_key(path: str) -> list[str]:
    """Return a key that sorts numbers by value, so that 2.png comes before 10.png."""
    return [part.zfill(24) if part.isdecimal() else part for part in re.split(r"(\d+)", path)]


def _group_by_camera(paths: list[str], rows: list[int]) -> dict[str, list[int]]:
    """Return the rows by folder if the folders look like a rig's cameras, or else all under ""."""
    by_folder: dict[str, list[int]] = {}
    for row in rows:
        folder = paths[row].rpartition("/")[0].strip("./")
        by_folder.setdefault(folder, []).append(row)
    if 1 < len(by_folder) <= min(_MAX_RIG_CAMERAS, len(rows) / 2):
        return by_folder
    return {"": rows}


def _build_tracks(
    document: StructuredFile,
    vendor: Vendor,
    columns: dict[str, Array],
    rows_by_camera: dict[str, list[int]],
    facts: list[Fact],
) -> list[LoadedTrack]:
    """Return a track of each camera's rows."""
    builders = []
    for folder, rows in rows_by_camera.items():
        name = folder or "camera"
        camera_columns = {key: column[rows] for key, column in columns.items()}
        build = partial(poses.make_track, document, vendor, camera_columns, name, facts=facts)
        builders.append((name, build))
    return poses.collect_tracks(builders)


def _find_upright_frame(loaded: LoadedTrack) -> str | None:
    """Return the frame in which the cameras are upright, or None if it is unclear or is theirs.

    A reconstruction's world is arbitrary, but cameras are held level. So as they pan, their right
    axes stay in the horizontal plane, whose normal is up.
    """
    frame = get_frame(loaded.track.frame)
    rights = loaded.track.rotations.apply(frame.body_vector("right"))
    mean_top = loaded.track.rotations.apply(frame.body_vector("up")).mean(axis=0)
    spreads, principal_axes = np.linalg.eigh(rights.T @ rights / len(rights))
    roll_spread, pan_spread, _ = spreads
    normal = principal_axes[:, 0]
    up = normal * np.sign(normal @ mean_top)
    has_panned = len(rights) >= _MIN_IMAGES and pan_spread > _MIN_PAN_SPREAD
    is_level = roll_spread < _MAX_ROLL_SPREAD_RATIO * pan_spread
    if not (has_panned and is_level) or up @ mean_top < _MIN_UPRIGHT_COSINE:
        return None
    for world in _WORLDS:
        candidate = get_frame(world + frame.letters[3:])
        if up @ candidate.world_vector("up") > np.cos(_MAX_UP_AXIS_ERROR):
            return None if candidate == frame else candidate.name
    return None
