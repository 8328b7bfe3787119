"""Walks a ROS 1 bag, by the ROS wiki's Bags/Format/2.0. It needs no index."""

import re
from contextlib import suppress

from viewer.errors import FileError
from viewer.logs.readers.ros.byte_stream import ByteStream, CorruptData, FileStream, Sink, Topic

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _BAG, _INDEX, _CHUNK, _CONNECTION = (bytes([op]) for op in (2, 3, 4, 5, 7))
_CHUNK_START = re.compile(rb"[\x28\x29]\0\0\0(?:\x04\0\0\0op=\x05)?[\x0f\x10]\0\0\0compression=")
_PADDING = 100  # Bytes: too few for a chunk with a message in it.


def walk(file: FileStream, sink: Sink) -> None:
    if file.read(len(MAGIC)) != MAGIC:
        raise FileError("this bag is not of version 2.0. Convert it with `rosbag fix`.")
    _Ros1Reader(file, sink).run()


class _Ros1Reader:
    def __init__(self, file: FileStream, sink: Sink) -> None:
        self._file, self._sink = file, sink
        self._topics: dict[bytes, Topic | None] = {}
        """None for those that are not wanted."""
        self._indexed, self._index_place = False, 0

    def run(self) -> None:
        file = self._file
        while not file.at_end():
            file.tick_if_due()
            start = file.place
            if self._indexed and 0 < self._index_place - start < _PADDING:
                break  # Some writers leave a few bytes before the index, which is read already.
            try:
                self._record(file)
            except (CorruptData, EOFError) as harm:
                if not file.find(_CHUNK_START, start + 1):
                    file.reading.damaged |= self._indexed and isinstance(harm, CorruptData)
                    file.reading.cut |= not file.reading.damaged
                    break
                file.reading.damaged = True
        file.reading.cut |= not self._indexed

    def _record(self, stream: ByteStream) -> None:
        header, length = _head(stream)
        op, connection = header[b"op"], header.get(b"conn", b"")
        if op == _MESSAGE and (topic := self._topics.get(connection)):
            time = header.get(b"time", b"")
            self._sink.add(
                topic, _number(time[:4]) * 10**9 + _number(time[4:]), stream.take(length)
            )
        elif op == _CONNECTION and connection not in self._topics:
            kind = _fields(stream.take(length)).get(b"type", b"").decode(errors="replace")
            name = header.get(b"topic", b"").decode(errors="replace")
            topic = Topic(name, kind.replace("/", "/msg/", 1), "ros1")
            self._topics[connection] = topic if self._sink.wants(topic) else None
        elif op == _CHUNK and stream is self._file:
            self._chunk(header.get(b"compression", b"").decode(errors="replace"), length)
        else:
            stream.skip(length)
            if op == _BAG and stream is self._file and not self._topics:
                self._read_index(header)

    def _read_index(self, header: dict[bytes, bytes]) -> None:
        """With every topic known beforehand, chunks that hold none of ours need no unpacking."""
        if header.get(b"encryptor", b"rosbag/NoEncryptor") != b"rosbag/NoEncryptor":
            raise FileError("the bag is encrypted. Decrypt it with `rosbag decrypt`.")
        file, back, place = self._file, self._file.place, _number(header.get(b"index_pos", b""))
        count = _number(header.get(b"conn_count", b""))
        with suppress(CorruptData, EOFError):
            for _ in range(count if place >= back else 0):
                file.go(place)
                if _head(file)[0][b"op"] != _CONNECTION:
                    break
                file.go(place)
                self._record(file)
                place = file.place
            self._indexed = place >= back and len(self._topics) == count
        self._index_place = _number(header.get(b"index_pos", b""))
        file.go(back)

    def _chunk(self, compression: str, length: int) -> None:
        file, start = self._file, self._file.place
        if not length and not self._indexed:
            length = file.left  # Its length is filled in when it is finished.
        file.go(start + length)
        if length > file.size - start or self._may_hold_ours():
            with file.chunk(start, length, compression) as inside:
                while not inside.at_end():
                    self._record(inside)
        if length > file.size - start:
            raise EOFError

    def _may_hold_ours(self) -> bool:
        """By the records after a chunk, which list the connections in it."""
        file, listed = self._file, list[bytes]()
        back = file.place
        with suppress(CorruptData, EOFError):
            while self._indexed:
                header, length = _head(file)
                if header[b"op"] != _INDEX:
                    file.go(back)
                    return not listed or any(self._topics.get(each, True) for each in listed)
                listed.append(header.get(b"conn", b""))
                file.skip(length)
        file.go(back)
        return True


def _head(stream: ByteStream) -> tuple[dict[bytes, bytes], int]:
    """A record's fields, and the length of the data that follows them."""
    header = _fields(stream.take(stream.number(4)))
    if b"op" not in header:
        raise CorruptData
    return header, stream.number(4)


def _fields(data: bytes) -> dict[bytes, bytes]:
    fields, at = {}, 0
    while at < len(data):
        end = at + 4 + _number(data[at : at + 4])
        name, equals, value = data[at + 4 : end].partition(b"=")
        if not equals or end > len(data):
            raise CorruptData
        fields[name], at = value, end
    return fields


def _number(data: bytes) -> int:
    return int.from_bytes(data[:8], "little")
