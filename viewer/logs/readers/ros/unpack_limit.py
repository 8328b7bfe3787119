"""Refuses a small compressed bag that unpacks to far more than any recording does.

The limits are ratios to the bytes read so far, so that a bag may be of any size, and yet one that
would take hours is refused near its start.
"""

from collections.abc import Callable

from viewer.errors import FileError

MAX_MESSAGES_PER_BYTE = 10
"""A recorded message has a time of its own, which takes a byte or more however it is compressed."""
FREE_MESSAGES = 100_000
"""The messages that are allowed besides. They take a second or two to read."""
BYTES_PER_MESSAGE = 10_000
"""A large record counts once more for each of these. Even blank images stay below the limit."""
MAX_FILE_RATIO = 1000
"""How many times larger a zstd file may become in the temporary folder. Recordings reach tens."""
FREE_FILE_BYTES = 1 << 30
"""The bytes that are allowed besides, for a short simulation whose images are all alike."""

_MESSAGES_PER_CHECK = 1024


class BagLimitError(FileError):
    """A limit was reached, so the rest of the bag is not tried either."""


class MessageLimit:
    """Counts a bag's messages, wanted or not, against the bytes on disk that they came from."""

    def __init__(self) -> None:
        self.stored_bytes_read: Callable[[], float] = lambda: 0
        """Returns how much of the bag's files has been read, in bytes as they are stored."""
        self._count = 0
        self._next_check = FREE_MESSAGES

    def count(self, messages: int = 1, size: int = 0) -> None:
        """Count messages that took `size` bytes unpacked. Raise BagLimitError at the limit."""
        self._count += messages + size // BYTES_PER_MESSAGE
        if self._count <= self._next_check:
            return
        if self._count > FREE_MESSAGES + MAX_MESSAGES_PER_BYTE * self.stored_bytes_read():
            raise BagLimitError(
                f"the bag unpacks to more than {MAX_MESSAGES_PER_BYTE} messages or "
                f"{MAX_MESSAGES_PER_BYTE * BYTES_PER_MESSAGE:,} bytes for each of its own bytes, "
                "which is the limit. If it is a real recording, store it without compression."
            )
        self._next_check = self._count + _MESSAGES_PER_CHECK


def check_unpacked_size(unpacked_bytes: int, stored_bytes: int) -> None:
    """Raise BagLimitError if so many bytes of a zstd file have unpacked to too many."""
    if unpacked_bytes > FREE_FILE_BYTES + MAX_FILE_RATIO * stored_bytes:
        raise BagLimitError(
            f"the bag unpacks to more than {MAX_FILE_RATIO:,} times its size, which is the limit. "
            "If it is a real recording, unpack it with `zstd -d` first."
        )
