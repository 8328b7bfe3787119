"""Reads the messages of a ROS 1 bag, by the ROS wiki's Bags/Format/2.0. It needs no index.

The file is a sequence of records, each a header of name=value fields and then data. Messages are
grouped in chunks, which may be compressed. A "connection" record defines a topic.
"""

import re
from contextlib import suppress

from viewer.errors import FileError
from viewer.logs.readers.ros.byte_stream import (
    ByteStream,
    CorruptData,
    FileStream,
    MessageSink,
    Topic,
    read_message,
)

_MAGIC = b"#ROSBAG V2.0\n"

# Values of a header's "op" field.
_MESSAGE = b"\x02"
_BAG_HEADER = b"\x03"
_INDEX_DATA = b"\x04"
_CHUNK = b"\x05"
_CONNECTION = b"\x07"

# The start of a chunk record, at which reading can resume after damage.
_CHUNK_START = re.compile(rb"[\x28\x29]\0\0\0(?:\x04\0\0\0op=\x05)?[\x0f\x10]\0\0\0compression=")
_MAX_PADDING_BYTES = 100  # Too few for a chunk with a message in it.
_NOT_ENCRYPTED = b"rosbag/NoEncryptor"

_Header = dict[bytes, bytes]


def read_messages(file: FileStream, sink: MessageSink) -> None:
    """Pass every wanted message of the bag to `sink`, skipping any damaged parts."""
    if file.read(len(_MAGIC)) != _MAGIC:
        raise FileError("this bag is not of version 2.0. Convert it with `rosbag fix`.")
    _Ros1Reader(file, sink).read_all()


class _Ros1Reader:
    """Holds the connections that have been defined so far."""

    def __init__(self, file: FileStream, sink: MessageSink) -> None:
        self._file = file
        self._sink = sink
        self._topics: dict[bytes, Topic | None] = {}  # By connection id, with None if not wanted.
        self._has_index = False
        self._index_offset = 0

    def read_all(self) -> None:
        """Read every record. After damage, resume at the next chunk."""
        file = self._file
        progress = file.progress
        while not file.at_end():
            file.report_progress_if_due()
            start = file.offset
            if self._has_index and 0 < self._index_offset - start < _MAX_PADDING_BYTES:
                break  # Some writers leave a few bytes before the index, which was read already.
            try:
                self._read_record(file)
            except (CorruptData, EOFError) as error:
                can_resume = file.seek_to_match(_CHUNK_START, start + 1)
                if can_resume or (self._has_index and isinstance(error, CorruptData)):
                    progress.damaged = True
                if not progress.damaged:
                    progress.truncated = True
                if not can_resume:
                    break
        if not self._has_index:
            progress.truncated = True

    def _read_record(self, stream: ByteStream) -> None:
        """Read one record from the file or from a chunk."""
        header, length = _read_header(stream)
        op = header[b"op"]
        connection_id = header.get(b"conn", b"")
        if op == _MESSAGE and (topic := self._topics.get(connection_id)):
            time = header.get(b"time", b"")
            nanoseconds = _to_uint(time[:4]) * 10**9 + _to_uint(time[4:])
            read_message(stream, length, topic, nanoseconds, self._sink)
        elif op == _CONNECTION and connection_id not in self._topics:
            message_type = _text_field(_parse_fields(stream.read_exactly(length)), b"type")
            topic = Topic(
                _text_field(header, b"topic"), message_type.replace("/", "/msg/", 1), "ros1"
            )
            self._topics[connection_id] = topic if self._sink.wants(topic) else None
        elif op == _CHUNK and stream is self._file:
            self._read_chunk(_text_field(header, b"compression"), length)
            return  # The records in it have been counted.
        else:
            stream.skip(length)
            if op == _BAG_HEADER and stream is self._file and not self._topics:
                self._read_index(header)
        self._sink.limit.count(size=length)

    def _read_index(self, bag_header: _Header) -> None:
        """Learn the topics from the index at the bag's end, if any, and return to this position.

        With every topic known beforehand, chunks with no wanted topic need not be decompressed.
        """
        if bag_header.get(b"encryptor", _NOT_ENCRYPTED) != _NOT_ENCRYPTED:
            raise FileError("the bag is encrypted. Decrypt it with `rosbag decrypt`.")
        file = self._file
        start = file.offset
        self._index_offset = _to_uint(bag_header.get(b"index_pos", b""))
        if self._index_offset < start:  # It is 0 until the bag is closed.
            return
        connection_count = _to_uint(bag_header.get(b"conn_count", b""))
        file.seek(self._index_offset)
        with suppress(CorruptData, EOFError):
            for _ in range(connection_count):
                record_start = file.offset
                header, _length = _read_header(file)
                if header[b"op"] != _CONNECTION:
                    break
                file.seek(record_start)
                self._read_record(file)
            self._has_index = len(self._topics) == connection_count
        file.seek(start)

    def _read_chunk(self, compression: str, length: int) -> None:
        """Read the records in a chunk whose data is next in the file, and move past it.

        If the file ends inside the chunk, read what there is and then raise EOFError.
        """
        file = self._file
        start = file.offset
        if length == 0 and not self._has_index:
            length = file.remaining  # A chunk's length is filled in when it is finished.
        is_truncated = start + length > file.size
        file.seek(start + length)
        if is_truncated or self._chunk_may_be_wanted():
            with file.open_chunk(start, length, compression) as chunk:
                while not chunk.at_end():
                    self._read_record(chunk)
        if is_truncated:
            raise EOFError

    def _chunk_may_be_wanted(self) -> bool:
        """Return False if the index records that are next list only unwanted connections.

        They describe the chunk before them. The position in the file is left unchanged.
        """
        if not self._has_index:
            return True
        file = self._file
        start = file.offset
        connection_ids = []
        try:
            while True:
                header, length = _read_header(file)
                if header[b"op"] != _INDEX_DATA:
                    break
                connection_ids.append(header.get(b"conn", b""))
                file.skip(length)
        except (CorruptData, EOFError):
            return True
        finally:
            file.seek(start)
        # A connection that is not known may be wanted.
        return not connection_ids or any(self._topics.get(key, True) for key in connection_ids)


def _read_header(stream: ByteStream) -> tuple[_Header, int]:
    """Return the next record's header, and the length of the data that follows it."""
    header = _parse_fields(stream.read_exactly(stream.read_uint(4)))
    if b"op" not in header:
        raise CorruptData
    return header, stream.read_uint(4)


def _parse_fields(data: bytes) -> _Header:
    """Return the fields in `data`, each of which is a 32-bit length and then name=value."""
    fields = {}
    offset = 0
    while offset < len(data):
        start = offset + 4
        end = start + _to_uint(data[offset:start])
        name, equals, value = data[start:end].partition(b"=")
        if not equals or end > len(data):
            raise CorruptData
        fields[name] = value
        offset = end
    return fields


def _text_field(fields: _Header, name: bytes) -> str:
    """Return a field's value as text, or "" if it is missing."""
    return fields.get(name, b"").decode(errors="replace")


def _to_uint(data: bytes) -> int:
    """Return the first eight bytes at most, as a little-endian unsigned integer."""
    return int.from_bytes(data[:8], "little")
