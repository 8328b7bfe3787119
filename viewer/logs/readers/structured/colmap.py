"""Reads COLMAP's images.txt: for each image a world-to-camera pose, then a line of its points."""

import re

from viewer.errors import FileError
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.cameras import camera_tracks
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.vendors import COLMAP
from viewer.tracks.loaded_track import LoadedTrack

COLUMNS = (*poses.WXYZ, *poses.POSITION)
_SEVERAL_NUMBERS = re.compile(r"[-−+\d.,eE]+(\s+[-−+\d.,eE]+)+\s*")
_MAX_LINE_LENGTH = 4096  # A line of points can be huge, and its start is enough to recognise it.


def read(document: StructuredFile) -> list[LoadedTrack]:
    """Return a track for each camera of the model."""
    rows = poses.RowBuffer(len(COLUMNS))
    images = []
    expects_points = False
    for line_number, line in document.lines():
        cells = line[:_MAX_LINE_LENGTH].split(maxsplit=9)
        if not cells or cells[0].startswith("#"):
            continue
        # Hand-made files often leave out the empty lines of points, so each line is judged alone.
        if _is_pose(cells):
            rows.add(line_number, cells[1:8])
            images.append(cells[9])
            expects_points = True
        elif expects_points:
            expects_points = False
        elif rows and cells[0].isdecimal():  # A damaged pose, kept so that it is reported.
            rows.add(line_number, ())
            images.append(images[-1])
    if not rows:
        raise FileError("this COLMAP model has no image with a pose")
    return camera_tracks(document, COLMAP, images, poses.name_columns(COLUMNS, rows.values))


def _is_pose(cells: list[str]) -> bool:
    """Return True if the cells are an image id, seven values, a camera id and an image's name."""
    if len(cells) != 10:
        return False
    image_id, *_, camera_id, name = cells
    return image_id.isdecimal() and camera_id.isdecimal() and not _SEVERAL_NUMBERS.fullmatch(name)
