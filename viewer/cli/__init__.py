"""The `trackball` command: runs a subcommand, and turns its failures into a line and a status."""

import codecs
import io
import os
import signal
import sys
from collections.abc import Sequence

from viewer.cli.arguments import parse_arguments
from viewer.errors import FileError, GraphicsError, UsageError, printable, spelled_out

_STATUS_FAILED = 1
_STATUS_WRONG_USAGE = 2
_STATUS_INTERRUPTED = 130  # As a shell reports Ctrl+C.


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or else the program's, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    # NumPy's matrices here are tiny, and starting a pool of threads for them only delays launch.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _spell_out_unencodable_symbols()
    # SIGTERM is treated as Ctrl+C, so that unsaved work is rescued and half-written files removed.
    previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        command, arguments = parse_arguments(words)
        from viewer.cli import commands

        getattr(commands, command)(arguments)
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _STATUS_INTERRUPTED
    except BrokenPipeError:  # The reader has all that it wanted, as `head` does.
        _discard_stdout()
    except Exception as error:
        if "--verbose" in words:
            import traceback

            traceback.print_exc()
        return _report_error(error)
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
    return 0


def _spell_out_unencodable_symbols() -> None:
    """Have stdout and stderr write a symbol that their encoding lacks in ASCII, as " deg" for °."""
    codecs.register_error("spelled_out", spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled_out")


def _report_error(error: Exception) -> int:
    """Print an error to stderr, with no traceback, and return the exit status for it."""
    if isinstance(error, UsageError | FileError | GraphicsError):
        message = str(error)
    elif isinstance(error, OSError):
        message = f"{error.filename or 'cannot write the result'}: {error.strerror}"
        _discard_stdout()
    elif isinstance(error, MemoryError):
        message = "there is not enough memory"
    else:
        message = f"unexpected {type(error).__name__}: {error}. --verbose shows where."
    lines = [printable(line) for line in message.split("\n")]
    print("trackball:", "\n".join(lines), file=sys.stderr)
    return _STATUS_WRONG_USAGE if isinstance(error, UsageError) else _STATUS_FAILED


def _discard_stdout() -> None:
    """Point stdout at the null device, or Python would try to flush it at exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
