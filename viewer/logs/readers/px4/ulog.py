"""Reads a PX4 ULog, using pyulog for its definitions and to recover from damage."""

import importlib.util
import io
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns, no_attitude_error
from viewer.logs.readers.progress import ReadProgress
from viewer.logs.readers.px4 import topics
from viewer.logs.readers.px4.framing import MESSAGE_HEADER, IrregularLog, split_log

_MICROSECONDS_PER_SECOND = 10**6
_MAX_FIELDS = 65_535  # A message's size is a 16-bit number, and a field takes at least a byte.
_READS_PER_REPORT = 4096
_MAX_READS_PER_BYTE = 4  # Beyond this, pyulog's search for undamaged data is going in circles.


class ParsedLog(NamedTuple):
    """What has been read from a ULog."""

    topics: dict[tuple[str, int], dict[str, Array]]
    """The values of each field, by the topic's name and instance number."""
    parameters: dict[str, Any]
    damaged: bool
    truncated: bool


def read(path: Path, progress: ReadProgress) -> list[AttitudeSeries]:
    """Return every attitude in a ULog, with the vehicle's first."""
    parsed = parse(path, topics.wanted_topics(path.stat().st_size), progress)
    progress.damaged, progress.truncated = parsed.damaged, parsed.truncated
    messages = {
        topic: _drop_unpublished(MessageColumns(fields, "timestamp", _MICROSECONDS_PER_SECOND))
        for topic, fields in parsed.topics.items()
        if "timestamp" in fields
    }
    attitudes = topics.find_attitudes(messages, parsed.parameters)
    if not attitudes:
        raise no_attitude_error("the ULog holds no vehicle_attitude samples", progress)
    return attitudes


def parse(path: Path, wanted: list[str], progress: ReadProgress) -> ParsedLog:
    """Return the wanted topics exactly as pyulog gives them, but faster if the log is undamaged."""
    ulog_class = _quiet_ulog_class()
    with path.open("rb") as file:
        if file.read(len(ulog_class.HEADER_BYTES)) != ulog_class.HEADER_BYTES:
            raise FileError("this is not a PX4 ULog: it lacks the header of one")
        try:
            header = ulog_class(_MonitoredFile(file, progress), parse_header_only=True)
            _check_field_counts(header.message_formats)
            # Appended data is found by its offset in the file, which an outline does not keep.
            if not header.has_data_appended:
                with suppress(IrregularLog):
                    return _parse_in_bulk(file, wanted, progress)
            return _parse_each_message(file, wanted, progress)[0]
        except Exception as error:  # On a damaged file, pyulog raises errors of every type.
            if progress.in_callback or isinstance(error, MemoryError):
                raise
            raise FileError(f"the ULog is damaged: {printable(str(error)[:80])}") from error


def _parse_in_bulk(file: BinaryIO, wanted: list[str], progress: ReadProgress) -> ParsedLog:
    """Have pyulog read a log's outline, and decode all samples of a topic as it did the first."""
    log = split_log(file, wanted, progress)
    parsed, topic_ids = _parse_each_message(io.BytesIO(log.outline), wanted, progress)
    if parsed.damaged:
        raise IrregularLog
    for topic, fields in parsed.topics.items():
        samples = log.samples[topic_ids[topic]]
        formats = [values.dtype for values in fields.values()]
        # A sample may end in padding, which is not among the fields.
        dtype = np.dtype(
            {"names": list(fields), "formats": formats, "itemsize": samples.sample_bytes}
        )
        records = np.frombuffer(samples.data, dtype)
        fields.update({name: records[name] for name in fields})
    return parsed


def _parse_each_message(
    file: BinaryIO, wanted: list[str], progress: ReadProgress
) -> tuple[ParsedLog, dict[tuple[str, int], int]]:
    """Return what pyulog reads from a file, and the id that each topic has in it."""
    monitored = _MonitoredFile(file, progress)
    ulog = _quiet_ulog_class()(monitored, wanted)
    datasets = {(dataset.name, dataset.multi_id): dataset for dataset in ulog.data_list}
    parsed = ParsedLog(
        {topic: dataset.data for topic, dataset in datasets.items()},
        ulog.initial_parameters,
        damaged=ulog.file_corruption or bool(file.read(1)),  # Or it stopped early.
        truncated=monitored.ended_mid_message,
    )
    return parsed, {topic: dataset.msg_id for topic, dataset in datasets.items()}


@cache
def _quiet_ulog_class() -> Any:
    """Return pyulog's `ULog` class, from a private copy of its module that prints nothing.

    pyulog prints warnings about damaged files, which would land in the middle of --json, and has
    no option to stop that. Redirecting stdout would silence other threads too. The copy is not
    put in `sys.modules`, so the pyulog that the user's own program imports is unchanged.
    """
    spec = importlib.util.find_spec("pyulog.core")
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    vars(module)["print"] = lambda *args, **keywords: None
    spec.loader.exec_module(module)
    return module.ULog


def _drop_unpublished(message: MessageColumns) -> MessageColumns:
    """Return the message without the all-zero sample that is logged before a topic is published.

    A time of zero is kept if the clock really starts there, as a simulator's does.
    """
    has_time = message.fields["timestamp"] > 0
    if has_time.any() and not has_time.all() and message.seconds[has_time][0] > 1:
        return message.select_rows(has_time)
    return message


class _MonitoredFile:
    """Wraps a file for pyulog, to report progress, detect truncation and stop endless loops."""

    def __init__(self, file: BinaryIO, progress: ReadProgress) -> None:
        self.seek = file.seek
        self.tell = file.tell
        self.ended_mid_message = False
        self._file = file
        self._progress = progress
        self._read_count = 0
        self._size = file.seek(0, os.SEEK_END)
        file.seek(0)

    def read(self, size: int) -> bytes:
        """Return the next `size` bytes, or fewer at the end of the file."""
        self._read_count += 1
        if self._read_count % _READS_PER_REPORT == 0:
            if self._read_count > _MAX_READS_PER_BYTE * self._size:
                raise RuntimeError("it cannot be read to its end")
            self._progress.advance_to(self.tell() / self._size)
        data = self._file.read(size)
        # A complete file ends where the next message's header would begin.
        self.ended_mid_message = len(data) < size and (bool(data) or size != MESSAGE_HEADER.size)
        return data

    def close(self) -> None:
        """Leave the file open when pyulog closes it, because it is parsed more than once."""


def _check_field_counts(formats: dict[str, Any]) -> None:
    """Raise ValueError if a message has more fields than the format allows.

    pyulog makes an object for each field of each nested array, however many that is, so a damaged
    definition could use up all memory.
    """

    @cache
    def count_fields(type_name: str) -> int:
        if type_name not in formats:
            return 1
        total = 0
        for member_type, array_length, _ in formats[type_name].fields:
            total += max(array_length, 1) * count_fields(member_type)
        return total or 1

    if any(count_fields(name) > _MAX_FIELDS for name in formats):
        raise ValueError("a message is larger than the format allows")
