"""Reads a bag as the user names it: one file, compressed or not, or a folder of its parts."""

import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from viewer.errors import FileError
from viewer.logs.readers.messages import AttitudeSeries, format_names, no_attitude_error
from viewer.logs.readers.progress import BLOCK_BYTES, PARSING_FRACTION, ReadProgress
from viewer.logs.readers.ros import db3, mcap, ros1
from viewer.logs.readers.ros.byte_stream import (
    ZSTD_MAGIC,
    CorruptData,
    DecompressedStream,
    FileStream,
)
from viewer.logs.readers.ros.messages import MessageCollector
from viewer.logs.readers.ros.topics import find_attitudes

# The reader for each container, by the bytes with which any version of it begins.
_CONTAINER_READERS = {
    b"#ROS": ros1.read_messages,
    b"\x89MCAP": mcap.read_messages,
    db3.MAGIC: db3.read_messages,
}
_METADATA_START = b"rosbag2_bagfile_information:"
_PART_NAME = re.compile(
    r"(?P<stem>.*?)(?:_(?P<number>\d{1,6}))?(?P<extension>\.(?:bag|db3|mcap))?(?:\.zstd|\.active)?",
    re.IGNORECASE | re.DOTALL,
)
_DATE_AND_TIME = re.compile(r"\d{4}(-\d\d){5}")
_UNNUMBERED = -1
_SPARE_DISK_BYTES = 1 << 30
_DECOMPRESS_BYTES = 8192  # A read that reaches damage returns nothing, so each is kept small.


def read(path: Path, progress: ReadProgress) -> list[AttitudeSeries]:
    """Return every attitude in a bag with the primary one first, or [] for a folder with no bag.

    `path` is one of the bag's files, its folder, or its metadata.yaml.
    """
    if path.is_dir():
        parts = _find_parts(path, progress)
        if not parts:
            return []
    elif _read_head(path).startswith(_METADATA_START):
        parts = _find_parts(path.parent, progress)
        if not parts:
            raise FileError("this describes a bag, but the bag's own files are not beside it")
    else:
        parts = [path]

    collector = _read_parts(parts, progress)
    if collector.unreadable_count and not progress.truncated:
        progress.damaged = True
    attitudes = find_attitudes(collector, progress)
    if not attitudes:
        problem = "the bag holds no"
        if progress.truncated or progress.damaged:
            problem += " whole"
        problem += " Imu, Odometry, pose, quaternion or tf messages"
        if collector.topic_descriptions:
            problem += f": its topics are {format_names(collector.topic_descriptions)}"
        raise no_attitude_error(problem, progress.all_warnings())
    return attitudes


def _read_parts(parts: list[Path], progress: ReadProgress) -> MessageCollector:
    """Return the messages of all parts. One of several that cannot be read gives a warning."""
    collector = MessageCollector()
    sizes = [part.stat().st_size for part in parts]
    total_bytes = sum(sizes) or 1
    done_bytes = 0
    for part, size in zip(parts, sizes, strict=True):
        start = PARSING_FRACTION * done_bytes / total_bytes
        done_bytes += size
        progress.span = (start, PARSING_FRACTION * done_bytes / total_bytes)
        try:
            _read_part(part, collector, progress)
        except FileError:
            if len(parts) == 1 or progress.in_callback:
                raise
            name = format_names([part.name])
            progress.warnings.append(f"{name} cannot be read, and was passed over")
    return collector


def _read_part(path: Path, collector: MessageCollector, progress: ReadProgress) -> None:
    """Collect the messages of one file, which may be compressed as a whole with zstd."""
    if not _read_head(path).startswith(ZSTD_MAGIC):
        if not _read_container(path, collector, progress):
            raise FileError("this is not a ROS bag: it does not begin like one")
        return
    start, end = progress.span
    middle = (start + end) / 2
    with tempfile.TemporaryDirectory(prefix="trackball-") as folder:
        decompressed = Path(folder, "bag")
        progress.span = (start, middle)
        with path.open("rb") as file:
            _decompress(FileStream(file, progress), decompressed)
        progress.span = (middle, end)
        if not _read_container(decompressed, collector, progress):
            raise FileError("this is a zstd archive, but not of a ROS bag. Unpack it first.")


def _read_container(path: Path, collector: MessageCollector, progress: ReadProgress) -> bool:
    """Collect the messages of a .bag, .mcap or .db3 file. Return False if it is none of those."""
    head = _read_head(path)
    for magic, read_messages in _CONTAINER_READERS.items():
        if head.startswith(magic):
            with path.open("rb") as file:
                stream = FileStream(file, progress)
                if magic != db3.MAGIC:  # A database's pages may well end in zeros.
                    stream.ignore_trailing_zeros()
                read_messages(stream, collector)
            return True
    return False


def _decompress(file: FileStream, target: Path) -> None:
    """Decompress as much of a zstd file as is intact. Write nothing if it does not hold a bag."""
    stream = DecompressedStream(file, "zstd", file.report_progress)
    free_bytes = shutil.disk_usage(target.parent).free
    max_bytes = free_bytes - min(_SPARE_DISK_BYTES, free_bytes // 2)
    with target.open("wb") as output, suppress(CorruptData, EOFError):
        while block := stream.read(_DECOMPRESS_BYTES):
            if output.tell() == 0 and not block.startswith(tuple(_CONTAINER_READERS)):
                return
            if output.tell() > max_bytes:
                raise FileError(f"there is no room to unpack it in {target.parent.parent}")
            output.write(block)
            if output.tell() % BLOCK_BYTES == 0:
                file.report_progress()


def _find_parts(folder: Path, progress: ReadProgress) -> list[Path]:
    """Return the files of the bag in a folder, in the order of their numbers.

    Raise FileError if the folder holds several bags. metadata.yaml is not needed, because the
    files say all that it does.
    """
    parts: dict[tuple[str, int], Path] = {}  # By the name without its number, and that number.
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        match = _PART_NAME.fullmatch(path.name)
        if match and match["extension"] and path.is_file() and not path.name.startswith("."):
            number = int(match["number"] or _UNNUMBERED)
            # The plain file sorts first and wins: a compressed one beside it may be unfinished.
            parts.setdefault((match["stem"] + match["extension"], number), path)
    if not parts:
        return []

    numbers = [number for _, number in parts]
    # A ROS 1 recorder puts the time in the name of each part.
    bag_names = {_DATE_AND_TIME.sub("", name) for name, _ in parts}
    numbers_clash = _UNNUMBERED in numbers or len(set(numbers)) < len(numbers)
    if len(parts) > 1 and (len(bag_names) > 1 or numbers_clash):
        names = format_names(path.name for path in parts.values())
        raise FileError(f"this folder holds several bags. Name one of {names}.")
    expected_count = max(numbers) + 1
    missing_count = expected_count - len(numbers)
    if missing_count > 0:
        progress.warnings.append(
            f"{missing_count} of the bag's {expected_count} parts are not here"
        )
    return [parts[key] for key in sorted(parts, key=lambda key: key[1])]


def _read_head(path: Path) -> bytes:
    """Return enough of a file's first bytes to recognise its format."""
    with path.open("rb") as file:
        return file.read(32)
