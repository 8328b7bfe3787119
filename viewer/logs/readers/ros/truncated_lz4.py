"""What a cut LZ4 frame still holds, by the LZ4 Frame and Block Format descriptions.

The library gives only whole blocks, and ROS packs a whole chunk, many seconds long, as one block.
"""

from contextlib import suppress

_MAGIC, _STORED = b"\x04\x22\x4d\x18", 1 << 31


def unpacked(frame: bytes, most: int) -> bytes:
    """As far as it goes, or to about `most` bytes."""
    out = bytearray()
    with suppress(IndexError):
        flags = frame[4] if frame.startswith(_MAGIC) else 0
        at = 7 + 8 * bool(flags & 8) + 4 * (flags & 1)
        while flags and len(out) < most and (size := int.from_bytes(frame[at : at + 4], "little")):
            block = frame[at + 4 : at + 4 + size % _STORED]
            if size & _STORED:
                out += block
            else:
                _expand(block, out, most)
            at += 4 + len(block) + 4 * bool(flags & 16)
    return bytes(out)


def _expand(block: bytes, out: bytearray, most: int) -> None:
    """A block is bytes as they are, then a repeat of earlier ones, and so on by turns."""
    at = 0
    while len(out) < most:
        token = block[at]
        length, at = _length(block, at + 1, token >> 4)
        out += block[at : at + length]
        if (at := at + length) == len(block):
            return
        back = block[at] | block[at + 1] << 8
        length, at = _length(block, at + 2, token & 15)
        if not 0 < back <= len(out):
            raise IndexError
        length = min(length + 4, most)
        earlier = out[len(out) - back : len(out) - back + length]
        out += (earlier * (length // back + 1))[:length]


def _length(block: bytes, at: int, length: int) -> tuple[int, int]:
    more = length == 15
    while more:
        length, more, at = length + block[at], block[at] == 255, at + 1
    return length, at
