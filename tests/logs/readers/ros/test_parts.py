"""Which files of a folder make up its bag."""

import shutil
from pathlib import Path

import pytest

from tests.logs.flight import assert_is_flight
from tests.logs.readers.writers import CONTAINERS, bag, odometry
from viewer.errors import FileError
from viewer.logs import read_log_file

FOLDER = Path("run")
LYRICAL = [f"{number}_run_2026_06_01-14_30_{47 + 2 * number}" for number in range(3)]


def write_parts(stems, container="mcap"):
    """Share the flight among files with these stems, and return their names."""
    FOLDER.mkdir()
    names, count = [], 30 // len(stems)
    for index, stem in enumerate(stems):
        part = bag(odometry()[count * index : count * (index + 1)], container, f"part{index}")
        names.append(part.rename(FOLDER / (stem + "".join(part.suffixes))).name)
    return names


def write_metadata(names):
    items = "".join(f"    - {name}\n" for name in names)
    text = f"rosbag2_bagfile_information:\n  version: 9\n  relative_file_paths:\n{items}  files:\n"
    (FOLDER / "metadata.yaml").write_text(text)


def assert_is_whole(path=FOLDER):
    (loaded,) = read_log_file(path).tracks
    assert_is_flight(loaded)
    assert not loaded.warnings


@pytest.mark.parametrize("container", [name for name in CONTAINERS if "bag" not in name])
def test_lyrical_names_with_and_without_metadata(container):
    names = write_parts(LYRICAL, container)
    assert_is_whole()
    write_metadata(names)
    assert_is_whole()
    assert_is_whole(FOLDER / "metadata.yaml")


@pytest.mark.parametrize("stem", [LYRICAL[0], "rosbag2_2026_06_01-14_30_47"])
def test_the_seconds_in_a_name_are_not_a_parts_number(stem):
    write_parts([stem])
    assert_is_whole()


@pytest.mark.parametrize("form", ["{}", "run/{}", "run\\{}", "'{}'", '"{}.zstd"'])
def test_the_metadata_joins_files_of_any_name(form):
    write_metadata(map(form.format, write_parts(["start", "middle part", "end_7"])))
    assert_is_whole()


def test_a_recorder_that_deleted_its_oldest_parts_lacks_none():
    write_metadata(write_parts(["run_7", "run_8"]))
    assert_is_whole()


def test_missing_and_unlisted_files_are_reported():
    names = write_parts(LYRICAL)
    write_metadata([*names, names[0]])
    (FOLDER / names[2]).rename(FOLDER / "other.mcap")
    (loaded,) = read_log_file(FOLDER).tracks
    assert len(loaded.track) == 20
    assert "1 of the bag's 3" in loaded.warnings[0] and "other.mcap" in loaded.warnings[1]


def test_a_listed_path_never_leads_out_of_the_folder():
    outside = bag(odometry("/outside"), folder="outside")
    paths = [f"../{outside.as_posix()}", outside.resolve(), "..", "."]
    write_metadata([*write_parts(["run_0"]), *paths])
    assert [loaded.track_name for loaded in read_log_file(FOLDER).tracks] == ["/odom"]
    shutil.rmtree(FOLDER)
    FOLDER.mkdir()
    write_metadata(paths)
    with pytest.raises(FileError, match="not beside it"):
        read_log_file(FOLDER / "metadata.yaml")


def test_damaged_metadata_loses_nothing():
    write_metadata(write_parts(LYRICAL))
    metadata = FOLDER / "metadata.yaml"
    intact = metadata.read_bytes()
    start = intact[: intact.index(b"paths:") + len(b"paths:")]
    damaged = [intact[:size] for size in range(0, len(intact), 13)]
    damaged += [start + end for end in (b" 7", b" [[a], {b: c}]", b" \xff\0", b" *a", b" [" * 600)]
    damaged += [intact.replace(b"1_run", b"1_rum")]
    for data in damaged:
        metadata.write_bytes(data)
        assert_is_whole()
