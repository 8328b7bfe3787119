"""Converts Motive's first export format, whose rows each begin with their kind, to a table."""

import re

_CELLS_PER_BODY = 11  # Its number, a position, a quaternion, and three angles.
_CELLS_KEPT = 8  # All but the angles.
_TITLE = re.compile(rb'comment,"[^"\n]*(OptiTrack|NaturalPoint)[^"\n]*Export Data')


def convert_old_motive(data: bytes) -> bytes:
    """Return CSV with a row for each body in each frame. Any other text is returned as it is."""
    if not _TITLE.match(data):
        return data
    frame = "unity" if re.search(rb"(?m)^lefthanded", data[:20_000]) else "opengl"
    rows = [f"# frame: {frame}\ntime (s),body,x (m),y (m),z (m),qx,qy,qz,qw".encode()]
    for time, count, bodies in re.findall(rb"(?m)^frame,\d+,([^,\n]*),(\d{1,3}),(.*)", data):
        cells = bodies.split(b",")
        for start in range(0, int(count) * _CELLS_PER_BODY, _CELLS_PER_BODY):
            rows.append(b",".join([time, *cells[start : start + _CELLS_KEPT]]))
    return b"\n".join(rows)
