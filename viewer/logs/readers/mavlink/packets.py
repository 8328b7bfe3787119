"""Where MAVLink packets begin and end. In a .tlog, eight bytes of time stand before each."""

import re

MARKER = re.compile(rb"[\xfd\xfe]")
LONGEST = 280
_RUN = 5  # So many in a row are no accident.


def packet(data: bytes, at: int) -> tuple[int, int, int, int]:
    """Its message's number, where its payload begins and ends, and where it ends itself.

    `data` must reach ten bytes past the marker.
    """
    if data[at] == 0xFE:
        stop = at + 6 + data[at + 1]
        return data[at + 5], at + 6, stop, stop + 2
    stop, signed = at + 10 + data[at + 1], data[at + 2] & 1
    return (
        data[at + 7] | data[at + 8] << 8 | data[at + 9] << 16,
        at + 10,
        stop,
        stop + 2 + 13 * signed,
    )


def first_run(head: bytes) -> tuple[int, int] | None:
    """Where packets first follow each other, and how many bytes stand between two."""
    padded = head + bytes(LONGEST + 20)
    for match in MARKER.finditer(head):
        for between in (8, 0):
            at, headers = match.start(), list[bytes]()
            while len(headers) < _RUN and padded[at] in b"\xfd\xfe":
                headers.append(padded[at + 1 : at + 10])
                at = packet(padded, at)[3] + between
            short = match.start() == between == 8 and at >= len(head) and head[0] == 0
            # No two packets begin alike, as bytes that merely repeat do.
            if len(set(headers)) == len(headers) and (len(headers) == _RUN or short):
                return match.start(), between
    return None
