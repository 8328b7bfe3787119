"""Reads the messages of an MCAP file, by the MCAP Format Specification. It needs no summary.

The file is a sequence of records, each an opcode, a length and a body. Messages are usually
grouped in chunks, which may be compressed.
"""

import io
import re
import struct
from contextlib import suppress

from viewer.logs.readers.ros.byte_stream import (
    MAX_RECORD_BYTES,
    ByteStream,
    CorruptData,
    FileStream,
    MessageSink,
    Topic,
    read_message,
)

_MAGIC = b"\x89MCAP0\r\n"

# Opcodes.
_FOOTER = 2
_SCHEMA = 3
_CHANNEL = 4
_MESSAGE = 5
_CHUNK = 6
_MESSAGE_INDEX = 7
_DATA_END = 15  # The highest that the specification defines.
_FIRST_PRIVATE_OPCODE = 0x80

_RECORD_HEADER = struct.Struct("<BQ")  # Opcode and length.
_MESSAGE_HEADER = struct.Struct("<HIQQ")  # Channel id, sequence, log time and publish time.
_FOOTER_BYTES = 29
_CHUNK_STATISTICS_BYTES = 28  # Its start and end times, uncompressed size and CRC.
_UNFINISHED_LENGTH = 2**64 - 1  # A writer may fill in a chunk's length when it is finished.
_NO_SCHEMA = 0
# The start of a plausible chunk record, at which reading can resume after damage.
_CHUNK_START = re.compile(
    rb"\x06[^\0]...\0{4}.{20}\0{4}.{4}(?:\x04\0\0\0zstd|\x03\0\0\0lz4|\0{4}[^\0]...\0{4}[\3-\5])",
    re.DOTALL,
)


def read_messages(file: FileStream, sink: MessageSink) -> None:
    """Pass every wanted message of the file to `sink`, skipping any damaged parts."""
    _McapReader(file, sink).read_all()


class _McapReader:
    """Holds the schemas and channels that have been defined so far."""

    def __init__(self, file: FileStream, sink: MessageSink) -> None:
        self._file = file
        self._sink = sink
        self._message_types: dict[int, str] = {}  # By schema id.
        self._topics: dict[int, Topic | None] = {}  # By channel id, with None if it is not wanted.
        self._has_summary = False

    def read_all(self) -> None:
        """Read every record of the data section. After damage, resume at the next chunk."""
        file = self._file
        has_footer = self._read_summary()
        file.seek(len(_MAGIC))
        while not file.at_end():
            file.report_progress_if_due()
            start = file.offset
            try:
                opcode = self._read_record(file)
            except (CorruptData, EOFError):
                can_resume = file.seek_to_match(_CHUNK_START, start + 1)
                if can_resume or has_footer:
                    file.progress.damaged = True
                if not can_resume:
                    break
            else:
                # With no body, it is a stray byte among zeros rather than the real end.
                has_body = file.offset > start + _RECORD_HEADER.size
                if opcode in (_DATA_END, _FOOTER) and has_body:
                    break
        if not has_footer:
            file.progress.truncated = True

    def _read_summary(self) -> bool:
        """Learn the topics from the summary, if any. Return whether the file has its footer.

        With every topic known beforehand, chunks with no wanted topic need not be decompressed.
        """
        file = self._file
        file.seek(max(file.size - _FOOTER_BYTES - len(_MAGIC), 0))
        footer = file.read(_FOOTER_BYTES + len(_MAGIC))
        if len(footer) <= _FOOTER_BYTES or not footer.endswith(_MAGIC):
            return False
        summary_start = int.from_bytes(footer[_RECORD_HEADER.size :][:8], "little")
        if summary_start:
            file.seek(summary_start)
            with suppress(CorruptData, EOFError):
                while self._read_record(file, in_summary=True) != _FOOTER:
                    pass
                self._has_summary = bool(self._topics)
        return True

    def _read_record(self, stream: ByteStream, in_summary: bool = False) -> int:
        """Read one record from the file or from a chunk, and return its opcode."""
        opcode, length = _RECORD_HEADER.unpack(stream.read_exactly(_RECORD_HEADER.size))
        is_undefined = opcode == 0 or _DATA_END < opcode < _FIRST_PRIVATE_OPCODE
        if is_undefined or (in_summary and opcode in (_MESSAGE, _CHUNK)):
            raise CorruptData
        if opcode == _MESSAGE:
            header = stream.read_exactly(_MESSAGE_HEADER.size)
            channel_id, _, log_time, _ = _MESSAGE_HEADER.unpack(header)
            if topic := self._topics.get(channel_id):
                read_message(stream, length - len(header), topic, log_time, self._sink)
            else:
                stream.skip(length - len(header))
        elif opcode == _SCHEMA:
            self._read_schema(_read_body(stream, length))
        elif opcode == _CHANNEL:
            self._read_channel(_read_body(stream, length))
        elif opcode == _CHUNK and stream is self._file:
            self._read_chunk(length)
            return opcode  # The records in it have been counted.
        else:
            stream.skip(length)
        self._sink.limit.count(size=length)
        return opcode

    def _read_schema(self, body: ByteStream) -> None:
        """Learn a message type. ROS 1's "package/Type" is stored as "package/msg/Type"."""
        schema_id = body.read_uint(2)
        self._message_types[schema_id] = re.sub(r"^(\w+)/(\w+)$", r"\1/msg/\2", body.read_string())

    def _read_channel(self, body: ByteStream) -> None:
        """Learn a topic, unless it is known already or its schema is not known yet."""
        channel_id = body.read_uint(2)
        if channel_id in self._topics:
            return
        schema_id = body.read_uint(2)
        if schema_id == _NO_SCHEMA or schema_id in self._message_types:
            name = body.read_string()
            encoding = body.read_string()
            topic = Topic(name, self._message_types.get(schema_id, ""), encoding)
            self._topics[channel_id] = topic if self._sink.wants(topic) else None

    def _read_chunk(self, length: int) -> None:
        """Read the records in a chunk whose body is next in the file, and move past it."""
        file = self._file
        end = file.offset + length
        file.skip(_CHUNK_STATISTICS_BYTES)
        compression = file.read_string()
        records_bytes = file.read_uint(8)
        records_start = file.offset
        if length == _UNFINISHED_LENGTH:
            records_bytes = file.remaining
            end = file.size
        if records_start + records_bytes != end:
            raise CorruptData
        file.seek(end)
        if self._chunk_may_be_wanted():
            with file.open_chunk(records_start, records_bytes, compression) as chunk:
                while not chunk.at_end():
                    self._read_record(chunk)

    def _chunk_may_be_wanted(self) -> bool:
        """Return False if the index records that are next list only unwanted channels.

        They describe the chunk before them. The position in the file is left unchanged.
        """
        if not self._has_summary:
            return True
        file = self._file
        start = file.offset
        channel_ids = []
        try:
            while True:
                opcode, length = _RECORD_HEADER.unpack(file.read_exactly(_RECORD_HEADER.size))
                if opcode != _MESSAGE_INDEX:
                    break
                channel_id = file.read_uint(2)
                entries_bytes = file.read_uint(4)
                if entries_bytes:
                    channel_ids.append(channel_id)
                file.skip(length - 6)
        except (CorruptData, EOFError):
            return True
        finally:
            file.seek(start)
        # A channel that is not known may be wanted.
        return not channel_ids or any(self._topics.get(channel, True) for channel in channel_ids)


def _read_body(stream: ByteStream, length: int) -> ByteStream:
    """Return a record's body as a stream of its own, so that parsing it cannot run past its end.

    Of a very long body only the start is kept, which is where the names are.
    """
    body = stream.read_exactly(min(length, MAX_RECORD_BYTES))
    stream.skip(length - len(body))
    return ByteStream(io.BytesIO(body), len(body))
