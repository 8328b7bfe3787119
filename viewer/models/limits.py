"""Limits on a model's size, so that a damaged file cannot exhaust memory or time.

Each is well above real use. docs/reference/limits.md lists them.
"""

from typing import NamedTuple


class Limit(NamedTuple):
    """The largest allowed amount of something, and its unit as an error message words it."""

    maximum: int
    unit: str


PRIMITIVES = Limit(200_000_000, "triangles and points")
INSTANCES = Limit(1_000_000, "nodes or instances")
NESTING = Limit(256, "levels of nesting")
TEXTURE_SIDE = Limit(16_384, "pixels along a texture's side")
DECODED_BYTES = Limit(4_000_000_000, "bytes of decompressed data")
"""Data that can be far larger than its file: textures, archive members, sparse accessors, …"""
FILE_SIZE = Limit(16_000_000_000, "bytes in one file")

# The child process of a native reader gets a base allowance, plus more in proportion to the file.
NATIVE_SECONDS = 20
NATIVE_SECONDS_PER_MB = 1
NATIVE_MEMORY_BYTES = 2_000_000_000
NATIVE_MEMORY_PER_FILE_BYTE = 100
