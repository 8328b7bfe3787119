import errno
import sys

import pytest

from viewer.errors import FileError
from viewer.files.atomic import atomic_path


@pytest.fixture
def target(tmp_path):
    (tmp_path / "keys.csv").write_text("old")
    return tmp_path / "keys.csv"


def test_the_target_changes_only_when_the_block_ends(target):
    with atomic_path(target) as temporary:
        temporary.write_text("new")
        assert temporary.suffix == ".csv"
        assert target.read_text() == "old"
    assert target.read_text() == "new"
    assert list(target.parent.iterdir()) == [target]


@pytest.mark.parametrize(
    ("failure", "raised", "message"),
    [
        (KeyboardInterrupt("stop"), KeyboardInterrupt, "stop"),
        (OSError(errno.ENOSPC, "No space left"), FileError, "keys.csv: cannot write: No space"),
    ],
)
def test_a_failure_keeps_the_old_file_and_leaves_nothing_behind(target, failure, raised, message):
    with pytest.raises(raised, match=message), atomic_path(target) as temporary:
        temporary.write_text("half")
        raise failure
    assert target.read_text() == "old"
    assert list(target.parent.iterdir()) == [target]


@pytest.mark.parametrize(("name", "cause"), [("no/a.png", "does not exist"), (".", "a folder")])
def test_an_impossible_target_is_refused_before_the_work(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause), atomic_path(tmp_path / name):
        pytest.fail("the block ran")


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and permission bits")
def test_links_and_permissions_survive(target):
    target.chmod(0o640)
    link = target.with_name("link.csv")
    link.symlink_to(target)
    with atomic_path(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)
