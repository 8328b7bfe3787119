"""Reads a ground station's MAVLink log, with pymavlink's definitions and checksum.

pymavlink's own readers hold an index of every packet, and choose by the file's ending.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as dialect

from viewer.errors import FileError
from viewer.logs.readers.mavlink import messages
from viewer.logs.readers.mavlink.packets import LONGEST, MARKER, first_run, packet
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns, nothing
from viewer.logs.readers.progress import BLOCK, ReadProgress

_KINDS = dialect.mavlink_map
_WANTED = {number: kind for number, kind in _KINDS.items() if kind.msgname in messages.MESSAGES}


def read(path: Path, reading: ReadProgress) -> list[AttitudeSeries]:
    kept: dict[tuple[int, int, int], tuple[bytearray, array[int]]]
    kept = defaultdict(lambda: (bytearray(), array("q")))
    for key, place, stamp, payload in _packets(path, reading):
        rows, order = kept[key]
        size = _WANTED[key[2]].unpacker.size
        # MAVLink 2 leaves out the zeros at the end.
        rows += stamp + payload[:size].ljust(size, b"\0")
        order.append(place)
    senders: dict[tuple[int, int], dict[tuple[str, int], MessageColumns]] = defaultdict(dict)
    for (system, component, number), (rows, order) in kept.items():
        table = np.frombuffer(rows, _layout(_WANTED[number]))
        fields = {name: table[name] for name in table.dtype.names or ()}
        senders[system, component][_WANTED[number].msgname, 0] = MessageColumns(
            fields, order=np.array(order)
        )
    if not (found := messages.attitudes(senders)):
        raise nothing("the MAVLink log holds no ATTITUDE messages", reading.notices)
    return found


def _layout(kind: Any) -> np.dtype[np.void]:
    parts = re.findall(r"(\d*)(\w)", kind.unpacker.format)
    fields = [(messages.RECEIVED, ">u8")]
    for name, (count, code) in zip(kind.ordered_fieldnames, parts, strict=True):
        names = [f"{name}[{i}]" for i in range(int(count))] if count else [name]
        fields += [(each, f"<{code}") for each in names]
    return np.dtype(fields)


def _packets(
    path: Path, reading: ReadProgress
) -> Iterator[tuple[tuple[int, int, int], int, bytes, bytes]]:
    """The system, component and number of each wanted one, its place, its time and its payload."""
    size = path.stat().st_size
    with path.open("rb") as file:
        data = file.read(BLOCK)
        if not (run := first_run(data)):
            raise FileError("this is not a MAVLink log: it holds no run of packets")
        (at, between), passed, in_step, whole = run, 0, False, 0
        while True:
            more = file.read(BLOCK)
            limit = len(data) - (LONGEST + 20) * bool(more)
            data += more or bytes(LONGEST + 20)
            while at < limit:
                if data[at] < 0xFD or data[at] == 0xFF:
                    match = MARKER.search(data, at, limit)
                    at, in_step = match.start() if match else limit, False
                    continue
                number, start, stop, end = packet(data, at)
                # Most packets are passed over, and it is enough that the next one follows.
                followed = data[end + between] in b"\xfd\xfe" or passed + end == size
                trusted = in_step and followed and number not in _WANTED
                if passed + end > size or not (trusted or _is_sound(data, at, number, stop)):
                    at, in_step = at + 1, False
                    continue
                reading.damaged |= not in_step and whole > 0
                if number in _WANTED:
                    ids = at + 3 if data[at] == 0xFE else at + 5
                    stamp = data[at - between : at].rjust(8, b"\0")
                    yield (data[ids], data[ids + 1], number), passed + at, stamp, data[start:stop]
                at, in_step, whole = end + between, True, passed + end
            if not more:
                reading.cut = whole < size
                return
            reading.reached(file.tell() / size)
            data, passed, at = data[at - 8 :], passed + at - 8, 8


def _is_sound(data: bytes, at: int, number: int, stop: int) -> bool:
    if number not in _KINDS:
        return False
    checksum = dialect.x25crc(data[at + 1 : stop] + bytes([_KINDS[number].crc_extra])).crc
    return checksum == data[stop] | data[stop + 1] << 8
