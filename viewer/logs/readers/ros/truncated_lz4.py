"""Decompresses what is left of a truncated LZ4 frame, by the LZ4 Frame and Block Formats.

The lz4 library returns only complete blocks, and ROS compresses a whole chunk, many seconds long,
as one block.
"""

from contextlib import suppress

_MAGIC = b"\x04\x22\x4d\x18"
_MIN_HEADER_BYTES = 7

# Bits of the frame's flag byte.
_HAS_DICTIONARY_ID = 1
_HAS_CONTENT_SIZE = 8
_HAS_BLOCK_CHECKSUMS = 16

_UNCOMPRESSED_BIT = 1 << 31  # In a block's size.
_MIN_MATCH_BYTES = 4


def decompress(frame: bytes, max_bytes: int) -> bytes:
    """Return as much of the frame's contents as it holds, stopping soon after `max_bytes`."""
    if not frame.startswith(_MAGIC) or len(frame) < _MIN_HEADER_BYTES:
        return b""
    flags = frame[len(_MAGIC)]
    offset = _MIN_HEADER_BYTES
    if flags & _HAS_CONTENT_SIZE:
        offset += 8
    if flags & _HAS_DICTIONARY_ID:
        offset += 4
    output = bytearray()
    with suppress(IndexError):  # The data ends, or is damaged, inside a block.
        while flags and len(output) < max_bytes:
            size = int.from_bytes(frame[offset : offset + 4], "little")
            if size == 0:
                break
            offset += 4
            block = frame[offset : offset + (size & ~_UNCOMPRESSED_BIT)]
            if size & _UNCOMPRESSED_BIT:
                output += block
            else:
                _decompress_block(block, output, max_bytes)
            offset += len(block)
            if flags & _HAS_BLOCK_CHECKSUMS:
                offset += 4
    return bytes(output)


def _decompress_block(block: bytes, output: bytearray, max_bytes: int) -> None:
    """Append a block's contents to `output`. Raise IndexError where it is truncated or damaged.

    A block alternates between literal bytes and a match, which is a copy of earlier output. One
    token byte before each pair holds both lengths.
    """
    offset = 0
    while len(output) < max_bytes:
        token = block[offset]
        literal_length, offset = _read_length(block, offset + 1, token >> 4)
        output += block[offset : offset + literal_length]
        offset += literal_length
        if offset == len(block):
            return
        distance = block[offset] | block[offset + 1] << 8
        match_length, offset = _read_length(block, offset + 2, token & 15)
        if not 0 < distance <= len(output):
            raise IndexError
        match_length = min(match_length + _MIN_MATCH_BYTES, max_bytes)
        match_start = len(output) - distance
        pattern = output[match_start : match_start + match_length]
        # A match that is longer than its distance repeats itself.
        output += (pattern * (match_length // distance + 1))[:match_length]


def _read_length(block: bytes, offset: int, nibble: int) -> tuple[int, int]:
    """Return a length and the offset after it. A nibble of 15 is continued in the next bytes."""
    length = nibble
    is_continued = nibble == 15
    while is_continued:
        length += block[offset]
        is_continued = block[offset] == 255
        offset += 1
    return length, offset
