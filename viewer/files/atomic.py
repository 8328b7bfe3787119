"""Writes a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from viewer.errors import FileError

_IN_USE = (5, 32)  # Windows' codes for replacing a file that is open, as in a spreadsheet.


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A scratch path that replaces `target` if the block ends well, and vanishes otherwise."""
    real = Path(os.path.realpath(target))  # Write through a link rather than over it.
    scratch = real.with_name(f".trackball-{os.urandom(6).hex()}{target.suffix}")
    try:
        if real.exists() and not real.is_file():
            raise FileError(f"{target}: cannot write: it is a folder or a device, not a file")
        scratch.touch(exist_ok=False)  # Fail now, not after minutes of recording.
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(real, scratch)
        scratch.replace(real)
    except FileError:
        raise
    except OSError as error:
        cause = "its folder does not exist" if not real.parent.exists() else error.strerror
        if getattr(error, "winerror", 0) in _IN_USE and real.exists():
            cause = f"{cause}. If another program has it open, close it there"
        raise FileError(f"{target}: cannot write: {cause or error}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()
