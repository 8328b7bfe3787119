"""Reads ArduPilot's binary DataFlash log, a block at a time.

Each message is a two-byte marker, a message id and a payload of fixed length. The log's FMT
messages define all the others. pymavlink's own reader is not used, because it maps the whole file,
holds an index of every message, and prints.
"""

from array import array
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from pymavlink.DFReader import FORMAT_TO_STRUCT

from viewer.logs.readers.ardupilot.messages import (
    VEHICLE_HINT_MESSAGES,
    DataflashContents,
    find_attitudes,
)
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.progress import BLOCK_BYTES, ReadProgress

_MARKER = b"\xa3\x95"
_HEADER_BYTES = 3  # The marker and the message id.
_FMT_ID = 128
_FMT_BYTES = 89
_LOOKAHEAD_BYTES = 260  # Enough for the longest message and the next one's header.
_FLASH_PAGE_BYTES = 528  # A flash chip's last page is filled up with whatever was there.


def read(path: Path, progress: ReadProgress) -> list[AttitudeSeries]:
    """Return every attitude in a binary DataFlash log, with the vehicle's first."""
    file_size = path.stat().st_size
    contents = DataflashContents(file_size)
    parser = _DataflashParser(contents, progress)
    with path.open("rb") as file:
        remainder = b""
        while block := file.read(BLOCK_BYTES):
            remainder = parser.feed(remainder + block, is_last=False)
            progress.advance_to(file.tell() / file_size)
        parser.feed(remainder, is_last=True)
    unread_bytes = file_size - parser.valid_end
    if unread_bytes > 0:
        progress.truncated = parser.ends_mid_message or unread_bytes > _FLASH_PAGE_BYTES
    # If a name was defined in several ways, the definition with the most samples wins.
    for buffer in sorted(parser.buffers.values(), key=lambda buffer: len(buffer.offsets)):
        contents.messages[buffer.name] = buffer.to_columns()
    return find_attitudes(contents, progress)


@dataclass
class _PayloadBuffer:
    """Collects the payloads of one kind of message, to decode them all at once."""

    name: str
    dtype: np.dtype[np.void]
    scales: dict[str, float | None]
    """The factor for each numeric field, or None if it needs none. Text fields are left out."""
    payloads: bytearray = field(default_factory=bytearray)
    offsets: "array[int]" = field(default_factory=lambda: array("q"))

    def to_columns(self) -> MessageColumns:
        """Return the numeric fields of every payload, scaled to their usual units."""
        table = np.frombuffer(self.payloads, self.dtype)
        message = MessageColumns({})
        for name, scale in self.scales.items():
            message.fields[name] = table[name] * scale if scale else table[name]
        message.file_order = np.array(self.offsets)
        return message

    def is_half_written(self, payload: bytes) -> bool:
        """Return True if blank flash, all 0x00 or all 0xFF, begins before the angles end."""
        angles_end = len(payload)
        if self.dtype.fields and "Yaw" in self.dtype.fields:
            yaw_dtype, yaw_offset = self.dtype.fields["Yaw"][:2]
            angles_end = yaw_offset + yaw_dtype.itemsize
        return set(payload[angles_end - 1 :]) in ({0x00}, {0xFF})


class _DataflashParser:
    """Splits a log into messages, learns their formats, and buffers the wanted ones."""

    def __init__(self, contents: DataflashContents, progress: ReadProgress) -> None:
        self.buffers: dict[bytes, _PayloadBuffer] = {}
        """By the payload of the FMT message that defined each, since a log may repeat those."""
        self.valid_end = 0
        """The offset in the file at which the last complete message ended."""
        self.ends_mid_message = False
        """Whether an incomplete message has been found since then."""
        self._contents = contents
        self._progress = progress
        self._data_start = 0  # Where in the file the next data to be fed begins.
        self._lengths = [0] * 256  # By message id, with 0 for one that is not defined.
        self._lengths[_FMT_ID] = _FMT_BYTES
        # By message id. Those with no buffer are examined as they come.
        self._wanted: dict[int, _PayloadBuffer | None] = {_FMT_ID: None}

    def feed(self, data: bytes, is_last: bool) -> bytes:
        """Parse the next part of the file, and return the end of it that must be fed again."""
        # This loop runs for every message in the file, and locals are faster than attributes.
        lengths = self._lengths
        wanted = self._wanted
        data_start = self._data_start
        valid_end = self.valid_end
        marker_0, marker_1 = _MARKER

        size = len(data)
        limit = size if is_last else size - _LOOKAHEAD_BYTES
        data += bytes(_LOOKAHEAD_BYTES)
        offset = 0
        while offset < limit:
            message_id = data[offset + 2]
            if data[offset] != marker_0 or data[offset + 1] != marker_1 or not lengths[message_id]:
                is_partial_header = size - offset < _HEADER_BYTES and data[offset] == marker_0
                if is_last and is_partial_header and data_start + offset == valid_end:
                    self.ends_mid_message = True
                next_marker = data.find(_MARKER, offset + 1, limit + 1)
                offset = next_marker if next_marker >= 0 else limit
                continue
            end = offset + lengths[message_id]
            is_followed = data[end] == marker_0 and data[end + 1] == marker_1
            if not is_followed and self._is_incomplete(data, offset, end, size):
                self.ends_mid_message = True
                offset += 1
                continue
            if data_start + offset != valid_end and valid_end:
                self._progress.damaged = True
                self.ends_mid_message = False
            if message_id in wanted:
                self._store(message_id, data[offset + _HEADER_BYTES : end], data_start + offset)
            offset = end
            valid_end = data_start + end
        self._data_start = data_start + offset
        self.valid_end = valid_end
        return data[offset:size]

    def _is_incomplete(self, data: bytes, offset: int, end: int, size: int) -> bool:
        """Return True if `data[offset:end]`, a message that no marker follows, is incomplete.

        There are no checksums, so it is trusted unless it runs past `size`, the end of the real
        data, or into another message, or into blank flash.
        """
        if end > size:
            return True
        is_followed_by_half_a_marker = end + 1 == size and data[end] == _MARKER[0]
        if end == size or is_followed_by_half_a_marker:
            return False
        payload = data[offset + _HEADER_BYTES : end]
        buffer = self._wanted.get(data[offset + 2])
        return _MARKER in payload or (buffer is not None and buffer.is_half_written(payload))

    def _store(self, message_id: int, payload: bytes, file_offset: int) -> None:
        """Buffer a wanted message, or learn from it if it is a definition or a text."""
        if buffer := self._wanted[message_id]:
            buffer.payloads += payload
            buffer.offsets.append(file_offset)
        elif message_id == _FMT_ID:
            self._define_message(payload)
        else:
            self._contents.detect_vehicle(payload.decode("latin-1"))

    def _define_message(self, fmt_payload: bytes) -> None:
        """Learn a message's length from an FMT message, and make a buffer if it is wanted."""
        message_id, length = fmt_payload[:2]
        name = _c_string(fmt_payload[2:6])
        type_codes = _c_string(fmt_payload[6:22])
        labels = _c_string(fmt_payload[22:]).split(",")
        if message_id == _FMT_ID or length < _HEADER_BYTES:
            return
        self._lengths[message_id] = length
        self._wanted.pop(message_id, None)
        self._contents.note_definition(name)
        if name in VEHICLE_HINT_MESSAGES:
            self._wanted[message_id] = None
        elif self._contents.wants(name):
            buffer = self.buffers.get(fmt_payload) or _make_buffer(name, type_codes, labels)
            if buffer and buffer.dtype.itemsize == length - _HEADER_BYTES:
                self.buffers[fmt_payload] = buffer
                self._wanted[message_id] = buffer
            else:
                self._progress.damaged = True


def _c_string(data: bytes) -> str:
    """Return the text before the first zero byte."""
    return data.partition(b"\0")[0].decode("latin-1")


def _make_buffer(name: str, type_codes: str, labels: list[str]) -> _PayloadBuffer | None:
    """Return an empty buffer for a message with these fields, or None if they are invalid."""
    if not type_codes or not set(type_codes) <= FORMAT_TO_STRUCT.keys():
        return None
    # FMT has room for only 64 characters of labels, so the last ones may be missing.
    placeholders = [f"field {index + 1}" for index in range(len(labels), len(type_codes))]
    labels = (labels + placeholders)[: len(type_codes)]
    if len(set(labels)) < len(labels) or not all(labels):
        return None
    formats = []
    scales = {}
    for label, type_code in zip(labels, type_codes, strict=True):
        struct_code, scale, python_type = FORMAT_TO_STRUCT[type_code]
        if python_type is str:
            formats.append(f"S{struct_code[:-1]}")  # struct's "16s" is NumPy's "S16".
        else:
            formats.append(f"<{struct_code}")
            scales[label] = scale
    return _PayloadBuffer(name, np.dtype({"names": labels, "formats": formats}), scales)
