"""ASPRS LAS, read by laspy once its header is seen to fit the file."""

from __future__ import annotations

import struct

import laspy
import numpy as np

from viewer.models import limits, unsupported
from viewer.models.build_mesh import add_mesh
from viewer.models.clouds.points import painted
from viewer.models.context import BadModel, ReadContext, check_limit, cut_short
from viewer.scene.model import Node

LAYOUT = struct.Struct("<96xIIB")
"""Where the points start, how many records come before them, and the points' format."""
_RECORD_HEADER, _COMPRESSED, _SHORTEST_HEADER = 54, 0x80, 227
_AT_A_TIME = 1_000_000


def read(reading: ReadContext) -> Node:
    _check_header(reading)
    try:
        with reading.path.open("rb") as file, laspy.open(file, read_evlrs=False) as cloud:
            return _points(reading, cloud)
    except (laspy.LaspyException, ValueError, OverflowError, struct.error) as error:
        raise BadModel(f"damaged or not supported: {type(error).__name__} {error!s:.100}") from None


def _check_header(reading: ReadContext) -> None:
    if not reading.head.startswith(b"LASF"):
        if reading.head.lstrip().startswith((b"~", b"#")):
            raise BadModel("it is a well log (Log ASCII Standard), not a point cloud")
        raise BadModel("not a LAS file: it does not begin with LASF")
    if reading.size < _SHORTEST_HEADER:
        raise cut_short("it ends inside its header")
    start, records, point_format = LAYOUT.unpack_from(reading.head)
    if point_format & _COMPRESSED:
        raise BadModel(unsupported.refusal(".laz"))
    if not records * _RECORD_HEADER <= start <= reading.size:
        raise cut_short(f"its header claims {records:,} records and {start:,} bytes before a point")


def _points(reading: ReadContext, cloud: laspy.LasReader) -> Node:
    header, count = cloud.header, cloud.header.point_count
    held = (reading.size - header.offset_to_point_data) // header.point_format.size
    if count > held:
        raise cut_short(f"its header claims {count:,} points, and it holds {held:,}")
    check_limit(limits.PRIMITIVES, count)
    colored = "red" in header.point_format.dimension_names
    names = ("intensity", "red", "green", "blue") if colored else ("intensity",)
    positions, looks = np.empty((count, 3)), np.empty((count, len(names)), np.uint16)
    done = 0
    for chunk in cloud.chunk_iterator(_AT_A_TIME):
        kept = ~np.asarray(chunk.withheld, bool)  # The format's mark for a deleted point.
        rows = slice(done, done := done + int(kept.sum()))
        for table, columns in ((positions, "xyz"), (looks, names)):
            for column, name in enumerate(columns):
                table[rows, column] = np.asarray(chunk[name])[kept]
        reading.progress(0.9 * done / count)
    if done < count:
        reading.warn(f"{count - done:,} points that it marks as withheld are left out")
    root = Node()
    colors = painted(looks[:done, 1:] if colored else None, looks[:done, 0])
    add_mesh(reading, root, positions[:done], None, colors=colors)
    return root
