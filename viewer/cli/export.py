"""`trackball export`: one track of a log, mended and in any frame, as CSV or TUM."""

from argparse import Namespace

from viewer.cli.log_options import wishes_for
from viewer.errors import UsageError, print_notes
from viewer.logs import read_log_file, writer_for
from viewer.rotation.frames import frame_named


def run(arguments: Namespace) -> None:
    write, (wishes,) = writer_for(arguments.output), wishes_for(arguments, 1)
    target = frame_named(arguments.to_frame) if arguments.to_frame else None
    if len(wishes.tracks) > 1:
        raise UsageError("export writes one track at a time; give --track once")
    if arguments.output.exists() and arguments.output.resolve() == arguments.file.resolve():
        raise UsageError("the output would replace the log itself; give it another name")
    (log,) = wishes.chosen(read_log_file(arguments.file, wishes.options))
    print_notes(*(f"{log.name}: {remark}" for remark in log.remarks))
    frame, mending = target or frame_named(log.track.frame), wishes.mending
    if wishes.zero_heading:
        mending = mending.heading_zeroed(log, log.track.times[0], frame)
    print_notes(*write(arguments.output, mending.applied(log).in_frame(frame.name)) or ())
