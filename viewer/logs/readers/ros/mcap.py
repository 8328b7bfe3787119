"""Walks an MCAP file, by the MCAP Format Specification. It needs no summary."""

import io
import re
import struct
from contextlib import suppress

from viewer.logs.readers.ros.byte_stream import ByteStream, CorruptData, FileStream, Sink, Topic

MAGIC = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _INDEX, _DATA_END = 2, 3, 4, 5, 6, 7, 15
_RECORD, _MESSAGE_HEAD, _FOOTER_LENGTH = struct.Struct("<BQ"), struct.Struct("<HIQQ"), 29
_CHUNK_START = re.compile(
    rb"\x06[^\0]...\0{4}.{20}\0{4}.{4}(?:\x04\0\0\0zstd|\x03\0\0\0lz4|\0{4}[^\0]...\0{4}[\3-\5])",
    re.DOTALL,
)


def walk(file: FileStream, sink: Sink) -> None:
    _McapReader(file, sink).run()


class _McapReader:
    def __init__(self, file: FileStream, sink: Sink) -> None:
        self._file, self._sink = file, sink
        self._types: dict[int, str] = {}
        self._topics: dict[int, Topic | None] = {}
        """None for those that are not wanted."""
        self._summarised = False

    def run(self) -> None:
        file, closed = self._file, self._read_summary()
        file.go(len(MAGIC))
        while not file.at_end():
            file.tick_if_due()
            start = file.place
            try:
                if self._record(file) in (_DATA_END, _FOOTER) and file.place > start + 9:
                    break
            except (CorruptData, EOFError):
                found = file.find(_CHUNK_START, start + 1)
                file.reading.damaged |= found or closed
                if not found:
                    break
        file.reading.cut |= not closed

    def _read_summary(self) -> bool:
        """With every topic known beforehand, chunks that hold none of ours need no unpacking.

        Returns whether the file was closed properly.
        """
        file = self._file
        file.go(max(file.size - _FOOTER_LENGTH - len(MAGIC), 0))
        footer = file.read(_FOOTER_LENGTH + len(MAGIC))
        if len(footer) <= _FOOTER_LENGTH or not footer.endswith(MAGIC):
            return False
        if start := int.from_bytes(footer[9:17], "little"):
            file.go(start)
            with suppress(CorruptData, EOFError):
                while self._record(file, summary=True) != _FOOTER:
                    pass
                self._summarised = bool(self._topics)
        return True

    def _record(self, stream: ByteStream, summary: bool = False) -> int:
        op, length = _RECORD.unpack(stream.take(_RECORD.size))
        if not op or _DATA_END < op < 0x80 or (summary and op in (_MESSAGE, _CHUNK)):
            raise CorruptData
        if op == _MESSAGE:
            channel, _, logged, _ = _MESSAGE_HEAD.unpack(stream.take(_MESSAGE_HEAD.size))
            if topic := self._topics.get(channel):
                self._sink.add(topic, logged, stream.take(length - _MESSAGE_HEAD.size))
            else:
                stream.skip(length - _MESSAGE_HEAD.size)
        elif op in (_SCHEMA, _CHANNEL):
            self._define(op, ByteStream(io.BytesIO(stream.take(length)), length))
        elif op == _CHUNK and stream is self._file:
            self._chunk(length)
        else:
            stream.skip(length)
        return op

    def _define(self, op: int, record: ByteStream) -> None:
        number = record.number(2)
        if op == _SCHEMA:
            self._types[number] = re.sub(r"^(\w+)/(\w+)$", r"\1/msg/\2", record.text())
        elif number not in self._topics and (schema := record.number(2)) in (0, *self._types):
            topic = Topic(record.text(), self._types.get(schema, ""), record.text())
            self._topics[number] = topic if self._sink.wants(topic) else None

    def _chunk(self, length: int) -> None:
        file, end = self._file, self._file.place + length
        file.skip(28)
        compression, packed = file.text(), file.number(8)
        start = file.place
        if length == 2**64 - 1:  # A writer may fill the lengths in when the chunk is finished.
            packed, end = file.left, file.size
        if start + packed != end:
            raise CorruptData
        file.go(end)
        if self._may_hold_ours():
            with file.chunk(start, packed, compression) as inside:
                while not inside.at_end():
                    self._record(inside)

    def _may_hold_ours(self) -> bool:
        """By the records after a chunk, which list the channels in it."""
        file, listed = self._file, list[int]()
        back = file.place
        with suppress(CorruptData, EOFError):
            while self._summarised:
                op, length = _RECORD.unpack(file.take(_RECORD.size))
                if op != _INDEX:
                    file.go(back)
                    return not listed or any(self._topics.get(each, True) for each in listed)
                channel, entries = file.number(2), file.number(4)
                listed += [channel] * bool(entries)
                file.skip(length - 6)
        file.go(back)
        return True
