"""What ROS's `tf_echo` and `tf2_echo` print: a time, a translation and a rotation."""

import re

from viewer.errors import FileError
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.vendors import TF_ECHO
from viewer.tracks.loaded_track import LoadedTrack

_LINE = re.compile(r"At time (\S+)|- Translation: \[(.*)\]|- Rotation: in Quaternion.{0,9}\[(.*)\]")
_COLUMNS = (poses.TIME, *poses.POSITION, *poses.XYZW)


def read(document: StructuredFile) -> list[LoadedTrack]:
    rows, cells = poses.RowBuffer(len(_COLUMNS)), list[str | float]()
    is_ros_2 = any(len(part) != 3 for part in re.findall(r"At time \d+\.(\d+)\n", document.head))
    for number, line in document.lines():
        if not (match := _LINE.match(line.strip())):
            continue
        if match[1]:
            whole, _, part = match[1].partition(".")
            # ROS 2 prints the nanoseconds after the point without their leading zeros.
            cells = [f"{whole}.{part.zfill(9 * is_ros_2)}"]
        else:
            cells += (match[2] or match[3] or "").split(",")
            if match[3] is not None:
                rows.add(number, cells)
    if not rows:
        raise FileError("this output of tf_echo has no whole transform")
    columns = poses.named(_COLUMNS, rows.values)
    return [poses.make_track(document, TF_ECHO, columns, lines=rows.lines)]
