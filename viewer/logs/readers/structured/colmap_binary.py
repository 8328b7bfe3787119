"""COLMAP's images.bin, which has no signature: a count, and then a pose that must be a rotation."""

import struct
from math import hypot

from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.cameras import camera_tracks
from viewer.logs.readers.structured.colmap import COLUMNS
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.vendors import COLMAP
from viewer.tracks.loaded_track import LoadedTrack

_COUNT, _POSE = struct.Struct("<Q"), struct.Struct("<4x7d4x")
_POINT_BYTES, _LONGEST_NAME = 24, 1024


def read(document: StructuredFile) -> list[LoadedTrack] | None:
    rows, images, size = poses.RowBuffer(len(COLUMNS)), [], document.path.stat().st_size
    with document.path.open("rb") as file:
        promised, at = int.from_bytes(file.read(_COUNT.size), "little"), _COUNT.size
        while len(rows) < promised and at < size:
            file.seek(at)
            record = file.read(_POSE.size + _LONGEST_NAME)
            end = record.find(b"\0", _POSE.size)
            if not _POSE.size < end < len(record) - _COUNT.size:
                break
            pose = _POSE.unpack_from(record)
            if not abs(hypot(*pose[:4]) - 1) < 1e-3:
                break
            rows.add(0, pose)
            images.append(record[_POSE.size : end].decode(errors="replace"))
            at += end + 1 + _COUNT.size + _POINT_BYTES * _COUNT.unpack_from(record, end + 1)[0]
            document.report(min(at / size, 1.0))
    if not rows or not images[0].isprintable():
        return None
    logs = camera_tracks(document, COLMAP, images, poses.named(COLUMNS, rows.values))
    if len(rows) < promised:
        logs[0].notices.append(f"it promises {promised:,} images, and {len(rows):,} are whole")
    return logs
