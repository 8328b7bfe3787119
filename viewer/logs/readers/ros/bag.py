"""A bag as the user names it: one file, compressed or not, or a folder of its parts."""

import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from viewer.errors import FileError
from viewer.logs.readers.messages import AttitudeSeries, listed, nothing
from viewer.logs.readers.progress import BLOCK, ReadProgress
from viewer.logs.readers.ros import db3, mcap, ros1
from viewer.logs.readers.ros.byte_stream import ZSTD, CorruptData, DecompressedStream, FileStream
from viewer.logs.readers.ros.messages import MessageCollector
from viewer.logs.readers.ros.topics import attitudes

_WALKS = {b"#ROS": ros1.walk, mcap.MAGIC[:5]: mcap.walk, db3.MAGIC: db3.walk}
_METADATA = b"rosbag2_bagfile_information:"
_PART = re.compile(r"(?i)(.*?)(?:_(\d{1,6}))?(\.(?:bag|db3|mcap))?(?:\.zstd|\.active)?", re.DOTALL)
_SPARE_DISK = 1 << 30


def read(path: Path, reading: ReadProgress) -> list[AttitudeSeries]:
    """Nothing, for a folder that holds no bag."""
    is_whole_bag = path.is_dir() or _head(path).startswith(_METADATA)
    parts = _parts(path if path.is_dir() else path.parent, reading) if is_whole_bag else [path]
    if not parts and path.is_dir():
        return []
    if not parts:
        raise FileError("this describes a bag, but the bag's own files are not beside it")
    collector, sizes = MessageCollector(), [part.stat().st_size for part in parts]
    for index, part in enumerate(parts):
        before, total = sum(sizes[:index]), sum(sizes) or 1
        reading.span = (0.9 * before / total, 0.9 * (before + sizes[index]) / total)
        try:
            _walk(part, collector, reading)
        except FileError:
            if len(parts) == 1 or reading.reporting:
                raise
            reading.remarks.append(f"{listed([part.name])} cannot be read, and was passed over")
    reading.damaged |= collector.unreadable > 0 and not reading.cut
    if not (found := attitudes(collector, reading)):
        topics = f": its topics are {listed(collector.others)}" * bool(collector.others)
        problem = "the bag holds no whole" if reading.cut or reading.damaged else "the bag holds no"
        problem += f" Imu, Odometry, pose, quaternion or tf messages{topics}"
        raise nothing(problem, reading.notices)
    return found


def _walk(
    path: Path, collector: MessageCollector, reading: ReadProgress, packed: bool = True
) -> None:
    head = _head(path)
    walk = next((walk for magic, walk in _WALKS.items() if head.startswith(magic)), None)
    with path.open("rb") as opened:
        if walk:
            file = FileStream(opened, reading)
            if walk is not db3.walk:  # A database's pages may well end in zeros.
                file.drop_filler()
            walk(file, collector)
        elif packed and head.startswith(ZSTD):
            with tempfile.TemporaryDirectory(prefix="trackball-") as folder:
                start, end = reading.span
                reading.span = (start, (start + end) / 2)
                _unpack(FileStream(opened, reading), Path(folder, "bag"))
                reading.span = ((start + end) / 2, end)
                _walk(Path(folder, "bag"), collector, reading, packed=False)
        elif packed:
            raise FileError("this is not a ROS bag: it does not begin like one")
        else:
            raise FileError("this is a zstd archive, but not of a ROS bag. Unpack it first.")


def _unpack(file: FileStream, target: Path) -> None:
    unpacked, room = (
        DecompressedStream(file, "zstd", file.tick),
        shutil.disk_usage(target.parent).free,
    )
    with target.open("wb") as out, suppress(CorruptData, EOFError):
        while block := unpacked.read(BLOCK // 128):
            if not out.tell() and not block.startswith(tuple(_WALKS)):
                return
            if out.tell() > room - min(_SPARE_DISK, room // 2):
                raise FileError(f"there is no room to unpack it in {target.parent.parent}")
            out.write(block)
            if not out.tell() % BLOCK:
                file.tick()


def _parts(folder: Path, reading: ReadProgress) -> list[Path]:
    """In the order of their numbers. The files say all that metadata.yaml does."""
    parts: dict[tuple[str, int], Path] = {}
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        match = _PART.fullmatch(path.name)
        if match and match[3] and path.is_file() and not path.name.startswith("."):
            # The plain file comes first: a packed one beside it may be unfinished.
            parts.setdefault((match[1] + match[3], int(match[2] or -1)), path)
    numbers = sorted(number for _, number in parts)
    # A ROS 1 recorder puts the time in the name of each part.
    bags = {re.sub(r"\d{4}(-\d\d){5}", "", name) for name, _ in parts}
    if len(parts) > 1 and (len(bags) > 1 or -1 in numbers or len(set(numbers)) < len(numbers)):
        names = listed(path.name for path in parts.values())
        raise FileError(f"this folder holds several bags. Name one of {names}.")
    if numbers and (missing := numbers[-1] + 1 - len(numbers)) > 0:
        reading.remarks.append(f"{missing} of the bag's {numbers[-1] + 1} parts are not here")
    return [parts[key] for key in sorted(parts, key=lambda key: key[1])]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)
