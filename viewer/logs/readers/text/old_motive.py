"""Motive's first export format, in which each row begins with its sort, as a plain table."""

import re

_BODY = 11  # Its number, a position, a quaternion, and three angles.
_TITLE = re.compile(rb'comment,"[^"\n]*(OptiTrack|NaturalPoint)[^"\n]*Export Data')


def as_new_motive(data: bytes) -> bytes:
    """One row for each body in each frame. Any other text is returned as it is."""
    if not _TITLE.match(data):
        return data
    frame = "unity" if re.search(rb"(?m)^lefthanded", data[:20_000]) else "opengl"
    rows = [f"# frame: {frame}\ntime (s),body,x (m),y (m),z (m),qx,qy,qz,qw".encode()]
    for line in re.findall(rb"(?m)^frame,\d+,([^,\n]*),(\d{1,3}),(.*)", data):
        time, count, cells = line[0], int(line[1]), line[2].split(b",")
        rows += [b",".join([time, *cells[at : at + 8]]) for at in range(0, count * _BODY, _BODY)]
    return b"\n".join(rows)
