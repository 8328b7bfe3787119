"""COLMAP's images.txt: for each image a world-to-camera pose, and then a line of its points."""

import re

from viewer.errors import FileError
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.cameras import camera_tracks
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.vendors import COLMAP
from viewer.tracks.loaded_track import LoadedTrack

COLUMNS = (*poses.WXYZ, *poses.POSITION)


def read(document: StructuredFile) -> list[LoadedTrack]:
    rows, images = poses.RowBuffer(len(COLUMNS)), []
    points_follow = False
    for number, line in document.lines():
        cells = line[:4096].split(maxsplit=9)
        if not cells or cells[0].startswith("#"):
            continue
        # Hand-made files often leave the empty lines out, so each line is judged by itself.
        is_pose = len(cells) == 10 and cells[8].isdecimal() and cells[0].isdecimal()
        if is_pose and not re.fullmatch(r"[-−+\d.,eE]+(\s+[-−+\d.,eE]+)+\s*", cells[9]):
            rows.add(number, cells[1:8])
            images.append(cells[9])
            points_follow = True
        elif points_follow:
            points_follow = False
        elif rows and cells[0].isdecimal():
            rows.add(number, ())
            images.append(images[-1])
    if not rows:
        raise FileError("this COLMAP model has no image with a pose")
    return camera_tracks(document, COLMAP, images, poses.named(COLUMNS, rows.values))
