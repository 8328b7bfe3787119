"""What the containers share: bytes read only forwards, through any compression, and topics.

rosbags' own readers need the index at a bag's end, which a crash leaves unwritten. So the records
are walked here, and rosbags decodes the messages.
"""

import bz2
import io
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any, Protocol

import lz4.frame  # type: ignore[import-untyped]

from viewer.logs.readers.progress import BLOCK, ReadProgress
from viewer.logs.readers.ros import truncated_lz4

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD = b"\x28\xb5\x2f\xfd"
LARGEST = 4 * BLOCK
"""Of a record that is read. The images and point clouds that are larger are only passed over."""
_OPENERS: dict[str, Callable[[Any], Any]] = {
    "bz2": bz2.open,
    "lz4": lz4.frame.open,
    "zstd": zstd.open,
}


class CorruptData(Exception):
    """The bytes make no sense here."""


@dataclass(frozen=True)
class Topic:
    name: str
    type: str
    """As ROS 2 writes it, such as "sensor_msgs/msg/Imu"."""
    encoding: str


class Sink(Protocol):
    def wants(self, topic: Topic) -> bool: ...
    def add(self, topic: Topic, nanoseconds: int, data: bytes) -> None: ...


class ByteStream:
    """So many bytes of a file, from where it stands. Going beyond them raises EOFError."""

    def __init__(self, file: IO[bytes], length: int) -> None:
        self.file, self.left = file, length

    def read(self, size: int) -> bytes:
        data = self.file.read(min(size, self.left))
        self.left -= len(data)
        return data

    def take(self, size: int) -> bytes:
        if not 0 <= size <= LARGEST:
            raise CorruptData
        if len(data := self.read(size)) < size:
            raise EOFError
        return data

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def text(self) -> str:
        return self.take(self.number(4)).decode(errors="replace")

    def skip(self, size: int) -> None:
        if size < 0:
            raise CorruptData
        if size > self.left:
            raise EOFError
        self.file.seek(size, 1)
        self.left -= size

    def at_end(self) -> bool:
        return self.left <= 0


class DecompressedStream(ByteStream):
    """What a compressed stream holds."""

    def __init__(self, packed: ByteStream, compression: str, tick: Callable[[], None]) -> None:
        if compression not in _OPENERS:
            raise CorruptData
        super().__init__(_OPENERS[compression](packed), sys.maxsize)
        self._tick = tick

    def read(self, size: int) -> bytes:
        try:
            return super().read(size)
        except (OSError, RuntimeError, zstd.ZstdError) as error:
            raise CorruptData from error

    def skip(self, size: int) -> None:
        while size > BLOCK:
            size -= len(self.take(BLOCK))
            self._tick()
        self.take(size)

    def at_end(self) -> bool:
        try:
            return not self.file.peek(1)  # type: ignore[attr-defined]
        except (OSError, RuntimeError, zstd.ZstdError) as error:
            raise CorruptData from error


class FileStream(ByteStream):
    """A whole file, which reports how far it has been read."""

    def __init__(self, file: IO[bytes], reading: ReadProgress) -> None:
        self.size, self.reading, self._told = file.seek(0, 2), reading, 0
        super().__init__(file, self.size)
        file.seek(0)

    @property
    def place(self) -> int:
        return self.file.tell()

    def go(self, place: int) -> None:
        self.left = self.size - self.file.seek(min(place, self.size))

    def drop_filler(self) -> None:
        """After a power loss a file may end in zeros, where its last blocks were never written."""
        end, rest = self.size, b""
        while end and not rest:
            start = self.file.seek(max(end - 65536, 0))
            rest = self.file.read(end - start).rstrip(b"\0")
            end = start + len(rest)
        self.size = end if self.size - end >= 512 else self.size
        self.go(0)

    def tick(self) -> None:
        self._told = self.place
        self.reading.reached(self._told / self.size)

    def tick_if_due(self) -> None:
        if self.size - self.left > self._told + BLOCK:
            self.tick()

    @contextmanager
    def chunk(self, start: int, length: int, compression: str) -> Iterator[ByteStream]:
        """Harm inside it costs only the rest of it. Afterwards the file stands where it stood."""
        back = self.place
        self.go(start)
        inside = ByteStream(self.file, min(length, self.left))
        try:
            if compression == "lz4" and start + length >= self.size and self.left <= LARGEST:
                data = truncated_lz4.unpacked(inside.read(LARGEST), 4 * LARGEST)
                yield ByteStream(io.BytesIO(data), len(data))
            elif compression in ("", "none"):
                yield inside
            else:
                yield DecompressedStream(inside, compression, self.tick)
        except (CorruptData, EOFError):
            self.reading.cut |= start + length >= self.size
            self.reading.damaged |= start + length < self.size
        self.go(back)

    def find(self, mark: re.Pattern[bytes], start: int) -> bool:
        """Go to the next match of a pattern, which must be shorter than 256 bytes."""
        while start < self.size:
            self.go(start)
            self.tick_if_due()
            if match := mark.search(self.read(65536 + 256)):
                self.go(start + match.start())
                return True
            start += 65536
        return False
