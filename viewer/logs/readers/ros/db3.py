"""Reads the SQLite storage of a ROS 2 bag: by SQLite if it is sound, or else page by page."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from viewer.errors import FileError
from viewer.logs.readers.ros.byte_stream import LARGEST, FileStream, Sink, Topic
from viewer.logs.readers.ros.sqlite_pages import Pages

MAGIC = b"SQLite format 3\0"


def walk(file: FileStream, sink: Sink) -> None:
    path = Path(file.file.name)
    # A recorder that dies leaves its last messages here. SQLite would write in order to read them.
    journal = path.with_name(path.name + "-wal")
    unmerged, done = journal.is_file() and journal.stat().st_size > 0, -1
    with closing(Pages(file, journal if unmerged else None)) as pages:
        if not unmerged and pages.whole:
            done, finished = _query(path, file, sink)
            if finished:
                return
        file.reading.cut |= not pages.whole
        file.reading.damaged |= pages.whole and not unmerged
        if unmerged:
            file.reading.remarks.append("the bag was not closed; its -wal file was read too")
        _salvage(pages, done, sink)


def _query(path: Path, file: FileStream, sink: Sink) -> tuple[int, bool]:
    """The last row that was read, and whether that was all."""
    done = -1
    try:
        # Immutable, it makes no lock or journal beside the file.
        address = f"{path.resolve().as_uri()}?mode=ro&immutable=1"
        address = re.sub("^file://(?!/)", "file:////", address)  # As it wants a Windows share.
        with closing(sqlite3.connect(address, uri=True)) as database:
            run = database.execute
            tables = {
                name for (name,) in run("SELECT name FROM sqlite_master WHERE type = 'table'")
            }
            if not {"topics", "messages"} <= tables:
                raise FileError("this is an SQLite database, but no ROS 2 bag. Export it as CSV.")
            rows = run("SELECT id, name, type, serialization_format FROM topics").fetchall()
            every = {row[0]: Topic(*map(str, row[1:])) for row in rows if isinstance(row[0], int)}
            topics = {number: topic for number, topic in every.items() if sink.wants(topic)}
            (last,) = run("SELECT max(rowid) FROM messages").fetchone()
            ours = f"topic_id IN ({','.join(map(str, topics))}) AND length(data) <= {LARGEST}"
            columns = f"rowid, topic_id, timestamp, CASE WHEN {ours} THEN data END"
            found = run(f"SELECT {columns} FROM messages ORDER BY rowid")
            for count, (row, number, time, data) in enumerate(found):
                if row <= done or number is None:  # A page of zeros gives such a row.
                    return done, False
                if number in topics and isinstance(data, bytes) and isinstance(time, int):
                    sink.add(topics[number], time, data)
                if not count % 256:
                    file.reading.reached(row / (last or 1))
                done = row
    except (sqlite3.Error, UnicodeError):
        return done, False
    return done, True


def _salvage(pages: Pages, done: int, sink: Sink) -> None:
    """A topic's row begins with three texts, and a message's with two numbers and its bytes."""
    topics: dict[int, Topic | None] = {}
    for row, kinds, values in pages.rows(0.0, 0.5):
        if kinds.startswith("-ttt") and len(found := values()) > 3:
            topic = Topic(*(each.decode(errors="replace") for each in found[1:4]))
            # The table of message definitions begins alike, but with a type.
            if "/" in topic.type and "/" not in topic.encoding:
                topics[row] = topic if sink.wants(topic) else None
    seen = set()
    for row, kinds, values in pages.rows(0.5, 1.0):
        if kinds == "-nnb" and row > done and row not in seen:
            head = values(3)
            wanted = topics.get(int.from_bytes(head[1])) if head else None
            if wanted and (found := values()):
                seen.add(row)
                sink.add(wanted, int.from_bytes(found[2]), found[3])
