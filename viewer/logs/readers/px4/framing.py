"""Splits an undamaged ULog into its messages, and collects the wanted topics' samples in bulk.

pyulog makes several Python calls for each message, and nearly all messages are samples. So the
samples are taken out here, and pyulog is left to interpret the little that remains.
"""

import os
import struct
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.progress import BLOCK_BYTES, ReadProgress

MESSAGE_HEADER = struct.Struct("<HB")
"""The size of a message's payload, and its type."""

_FILE_HEADER_BYTES = 16
_DATA = ord("D")
_SUBSCRIPTION = ord("A")
_KNOWN_TYPES = b"ABCDFILMOPQRS"
_TYPE_OFFSET = 2  # In a message's header.
_ID_BYTES = 2  # A data message's payload is its topic's id, and then the sample.
_SUBSCRIPTION_IDS = struct.Struct("<BH")  # The instance and the id, before the topic's name.
_SYNC_MESSAGE = b"\x08\x00S\x2f\x73\x13\x20\x25\x0c\xbb\x12"


class IrregularLog(Exception):
    """The log breaks a rule of the format, so it has to be read one message at a time."""


@dataclass
class Samples:
    """The samples of one topic, end to end."""

    sample_bytes: int
    data: bytearray = field(default_factory=bytearray)


@dataclass
class SplitLog:
    """A ULog with its samples taken out."""

    outline: bytearray
    """A ULog with every message that is not a sample, and each wanted topic's first sample."""
    samples: dict[int, Samples] = field(default_factory=dict)
    """All samples of the wanted topics, by the topic's id."""
    topic_names: dict[int, str] = field(default_factory=dict)
    """The name of every topic that has been subscribed to, by its id."""


def split_log(file: BinaryIO, wanted: Collection[str], progress: ReadProgress) -> SplitLog:
    """Read a ULog, which may be truncated, a block at a time. Raises IrregularLog at any damage."""
    file_size = file.seek(0, os.SEEK_END)
    file.seek(0)
    log = SplitLog(bytearray(file.read(_FILE_HEADER_BYTES)))
    incomplete = b""
    while block := file.read(BLOCK_BYTES):
        progress.advance_to((file.tell() - len(block)) / file_size)
        block = incomplete + block
        starts, end = _find_messages(block)
        _add_messages(log, block, starts, wanted)
        incomplete = block[end:]
    # If pyulog gives up at the last complete message, the unread sync message will show that.
    log.outline += _SYNC_MESSAGE + incomplete
    return log


def _find_messages(block: bytes) -> tuple[Array, int]:
    """Return the offsets of the complete messages in a block, and the offset after the last.

    Each message is found from the size of the one before it. Where that leads to a run of likely
    data messages, each of which ends where the next begins, the whole run is taken in one step.
    """
    likely, likely_ends = _likely_data_messages(block)
    run_ends = np.flatnonzero(likely_ends != np.append(likely[1:], -1))
    is_start = np.zeros(len(block), bool)
    offset = 0
    while offset + MESSAGE_HEADER.size <= len(block):
        size, message_type = MESSAGE_HEADER.unpack_from(block, offset)
        end = offset + MESSAGE_HEADER.size + size
        if end > len(block):
            break
        if message_type not in _KNOWN_TYPES:
            raise IrregularLog
        is_start[offset] = True
        first = likely.searchsorted(offset)
        if first < len(likely) and likely[first] == offset:
            last = run_ends[run_ends.searchsorted(first)]
            is_start[likely[first : last + 1]] = True
            end = int(likely_ends[last])
        offset = end
    return np.flatnonzero(is_start), offset


def _likely_data_messages(block: bytes) -> tuple[Array, Array]:
    """Return the starts and ends of what look like complete data messages that follow another.

    A sample's bytes often look like a header, but seldom just where another such message ends.
    """
    starts = np.flatnonzero(np.frombuffer(block, np.uint8)[_TYPE_OFFSET:] == _DATA)
    ends = starts + MESSAGE_HEADER.size + _values_at(block, starts, "<u2")
    is_complete = ends <= len(block)
    is_end = np.zeros(len(block) + 1, bool)
    is_end[ends[is_complete]] = True
    is_likely = is_complete & is_end[starts]
    return starts[is_likely], ends[is_likely]


def _add_messages(log: SplitLog, block: bytes, starts: Array, wanted: Collection[str]) -> None:
    """Add the messages at these offsets of a block to the log's outline or to its samples."""
    is_data = _values_at(block, starts + _TYPE_OFFSET, "u1") == _DATA
    data_starts = starts[is_data]
    sizes = _values_at(block, data_starts, "<u2")
    if (sizes <= _ID_BYTES).any():
        raise IrregularLog
    ids = _values_at(block, data_starts + MESSAGE_HEADER.size, "<u2")
    _, first_of_each_topic = np.unique(ids, return_index=True)
    for start in np.sort(np.append(starts[~is_data], data_starts[first_of_each_topic])).tolist():
        _add_to_outline(log, block, start, wanted)

    for topic_id in log.samples.keys() & ids[first_of_each_topic].tolist():
        samples, rows = log.samples[topic_id], np.flatnonzero(ids == topic_id)
        if (sizes[rows] != _ID_BYTES + samples.sample_bytes).any():
            raise IrregularLog
        offsets = data_starts[rows] + MESSAGE_HEADER.size + _ID_BYTES
        samples.data += _values_at(block, offsets, f"V{samples.sample_bytes}").tobytes()


def _add_to_outline(log: SplitLog, block: bytes, start: int, wanted: Collection[str]) -> None:
    """Add one message to the outline if it belongs there, and note any topic that it begins."""
    size, message_type = MESSAGE_HEADER.unpack_from(block, start)
    message = block[start : start + MESSAGE_HEADER.size + size]
    payload = message[MESSAGE_HEADER.size :]
    if message_type == _SUBSCRIPTION:
        if size < _SUBSCRIPTION_IDS.size:
            raise IrregularLog
        _, topic_id = _SUBSCRIPTION_IDS.unpack_from(payload)
        if topic_id in log.topic_names:
            raise IrregularLog
        log.topic_names[topic_id] = payload[_SUBSCRIPTION_IDS.size :].decode(errors="ignore")
    elif message_type == _DATA:
        topic_id = int.from_bytes(payload[:_ID_BYTES], "little")
        if topic_id not in log.topic_names:
            raise IrregularLog
        if topic_id in log.samples or log.topic_names[topic_id] not in wanted:
            return
        log.samples[topic_id] = Samples(size - _ID_BYTES)
    log.outline += message


def _values_at(block: bytes, offsets: Array, dtype: str) -> Array:
    """Return the value of this type that begins at each of these offsets of a block."""
    count = max(len(block) - np.dtype(dtype).itemsize + 1, 0)
    at_every_offset: Array = np.ndarray(count, dtype, block, strides=(1,))
    return at_every_offset[offsets]
