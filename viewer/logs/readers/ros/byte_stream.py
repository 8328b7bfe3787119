"""What the readers of the three bag containers share: streams of bytes, topics, and a sink.

rosbags' own readers need the index at a bag's end, which a crash leaves unwritten. So Trackball
reads the containers' records itself, and uses rosbags only to decode the messages.
"""

import bz2
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any, Protocol

import lz4.frame  # type: ignore[import-untyped]

from viewer.logs.readers.progress import BLOCK_BYTES, ReadProgress
from viewer.logs.readers.ros import truncated_lz4
from viewer.logs.readers.ros.unpack_limit import MessageLimit

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
MAX_RECORD_BYTES = 4 << 20
"""The largest record that is read. Larger ones, such as images, can only be skipped."""

_DECOMPRESSORS: dict[str, Callable[[Any], Any]] = {
    "bz2": bz2.open,
    "lz4": lz4.frame.open,
    "zstd": zstd.open,
}
_DECOMPRESSION_ERRORS = (OSError, RuntimeError, zstd.ZstdError)
_MAX_RECOVERED_LZ4_BYTES = 4 * MAX_RECORD_BYTES
_SEARCH_BYTES = 1 << 16
_MAX_PATTERN_BYTES = 256
_SECTOR_BYTES = 512  # Fewer zeros than this at the end of a file may be real data.


class CorruptData(Exception):
    """Raised where the bytes cannot be what the format requires."""


@dataclass(frozen=True)
class Topic:
    """A topic in a bag, and how to decode its messages."""

    name: str
    type: str
    """The message type as ROS 2 writes it, such as "sensor_msgs/msg/Imu"."""
    encoding: str
    """The serialization, such as "ros1" or "cdr"."""


class MessageSink(Protocol):
    """Receives the messages that a container's reader finds."""

    limit: MessageLimit
    """The reader counts here every record of a stream that may have been compressed."""

    def wants(self, topic: Topic) -> bool:
        """Return True if this topic's messages should be passed to `add`."""

    def add(self, topic: Topic, nanoseconds: int, data: bytes) -> None:
        """Receive a serialized message, and the time at which it was recorded."""

    def add_oversized(self, topic: Topic) -> None:
        """Learn that a wanted message was skipped, as it is larger than `MAX_RECORD_BYTES`."""


class ByteStream:
    """The next `length` bytes of a file, read forwards."""

    def __init__(self, file: IO[bytes], length: int) -> None:
        self.file = file
        self.remaining = length

    def read(self, size: int) -> bytes:
        """Return the next `size` bytes, or fewer at the end."""
        data = self.file.read(min(size, self.remaining))
        self.remaining -= len(data)
        return data

    def read_exactly(self, size: int) -> bytes:
        """Return the next `size` bytes. Raise EOFError, or CorruptData for an impossible size."""
        if not 0 <= size <= MAX_RECORD_BYTES:
            raise CorruptData
        data = self.read(size)
        if len(data) < size:
            raise EOFError
        return data

    def read_uint(self, size: int) -> int:
        """Return a little-endian unsigned integer of `size` bytes."""
        return int.from_bytes(self.read_exactly(size), "little")

    def read_string(self) -> str:
        """Return a UTF-8 string that follows its 32-bit length."""
        return self.read_exactly(self.read_uint(4)).decode(errors="replace")

    def skip(self, size: int) -> None:
        """Move past `size` bytes. Raise EOFError if there are fewer."""
        if size < 0:
            raise CorruptData
        if size > self.remaining:
            raise EOFError
        self.file.seek(size, os.SEEK_CUR)
        self.remaining -= size

    def at_end(self) -> bool:
        """Return True if no bytes are left."""
        return self.remaining <= 0


def read_message(
    stream: ByteStream, size: int, topic: Topic, nanoseconds: int, sink: MessageSink
) -> None:
    """Pass the next `size` bytes to `sink` as a message, or skip them if they are too many."""
    if size > MAX_RECORD_BYTES:
        stream.skip(size)
        sink.add_oversized(topic)
    else:
        sink.add(topic, nanoseconds, stream.read_exactly(size))


class DecompressedStream(ByteStream):
    """The contents of a stream that is compressed with "bz2", "lz4" or "zstd"."""

    def __init__(
        self, compressed: ByteStream, compression: str, report_progress: Callable[[], None]
    ) -> None:
        if compression not in _DECOMPRESSORS:
            raise CorruptData
        super().__init__(_DECOMPRESSORS[compression](compressed), sys.maxsize)
        self._report_progress = report_progress

    def read(self, size: int) -> bytes:
        """Return up to `size` decompressed bytes. Raise CorruptData if decompression fails."""
        try:
            return super().read(size)
        except _DECOMPRESSION_ERRORS as error:
            raise CorruptData from error

    def skip(self, size: int) -> None:
        """Decompress and discard `size` bytes, a block at a time, since it cannot seek."""
        while size > BLOCK_BYTES:
            size -= len(self.read_exactly(BLOCK_BYTES))
            self._report_progress()
        self.read_exactly(size)

    def at_end(self) -> bool:
        """Return True if the compressed data has ended. Its length is not known beforehand."""
        try:
            return not self.file.peek(1)  # type: ignore[attr-defined]
        except _DECOMPRESSION_ERRORS as error:
            raise CorruptData from error


class FileStream(ByteStream):
    """A whole file, which can also seek, and reports how far it has been read."""

    def __init__(self, file: IO[bytes], progress: ReadProgress) -> None:
        self.size = file.seek(0, os.SEEK_END)
        self.progress = progress
        self._reported_offset = 0
        super().__init__(file, self.size)
        file.seek(0)

    @property
    def offset(self) -> int:
        """The current position, in bytes from the start of the file."""
        return self.file.tell()

    def seek(self, offset: int) -> None:
        """Move to `offset`, or to the end if that is nearer."""
        self.remaining = self.size - self.file.seek(min(offset, self.size))

    def ignore_trailing_zeros(self) -> None:
        """End the stream before any blocks that a power loss left unwritten, and rewind it."""
        end = self.size
        data = b""
        while end and not data:
            start = self.file.seek(max(end - _SEARCH_BYTES, 0))
            data = self.file.read(end - start).rstrip(b"\0")
            end = start + len(data)
        if self.size - end >= _SECTOR_BYTES:
            self.size = end
        self.seek(0)

    def report_progress(self) -> None:
        """Report the current position as a fraction of the file."""
        self._reported_offset = self.offset
        self.progress.advance_to(self._reported_offset / self.size)

    def report_progress_if_due(self) -> None:
        """Report the current position if it has moved on by a block since the last report."""
        if self.size - self.remaining > self._reported_offset + BLOCK_BYTES:
            self.report_progress()

    @contextmanager
    def open_chunk(self, start: int, length: int, compression: str) -> Iterator[ByteStream]:
        """Yield a stream of a chunk's decompressed contents, and then restore the position.

        CorruptData or EOFError in the `with` block is caught and recorded in `progress`, so that
        damage costs only the rest of the chunk.
        """
        previous_offset = self.offset
        self.seek(start)
        chunk = ByteStream(self.file, min(length, self.remaining))
        reaches_end = start + length >= self.size
        try:
            if compression == "lz4" and reaches_end and self.remaining <= MAX_RECORD_BYTES:
                frame = chunk.read(MAX_RECORD_BYTES)
                data = truncated_lz4.decompress(frame, _MAX_RECOVERED_LZ4_BYTES)
                yield ByteStream(io.BytesIO(data), len(data))
            elif compression in ("", "none"):
                yield chunk
            else:
                yield DecompressedStream(chunk, compression, self.report_progress)
        except (CorruptData, EOFError):
            if reaches_end:
                self.progress.truncated = True
            else:
                self.progress.damaged = True
        self.seek(previous_offset)

    def seek_to_match(self, pattern: re.Pattern[bytes], start: int) -> bool:
        """Move to the first match at or after `start`, and return whether there is one.

        A match must be shorter than 256 bytes.
        """
        for block_start in range(start, self.size, _SEARCH_BYTES):
            self.seek(block_start)
            self.report_progress_if_due()
            if match := pattern.search(self.read(_SEARCH_BYTES + _MAX_PATTERN_BYTES)):
                self.seek(block_start + match.start())
                return True
        return False
