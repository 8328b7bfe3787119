"""`trackball export`: one track of a log, corrected and in any frame, as CSV or TUM."""

from argparse import Namespace

from viewer.cli.log_options import open_options_for
from viewer.errors import UsageError, print_notes
from viewer.files.atomic import is_same_file
from viewer.logs import read_log_file, writer_for
from viewer.rotation.frames import get_frame


def run(arguments: Namespace) -> None:
    """Read one track, apply the corrections that were asked for, and write it to the output."""
    output = arguments.output
    write_track = writer_for(output)
    (open_options,) = open_options_for(arguments, 1)
    to_frame = get_frame(arguments.to_frame) if arguments.to_frame else None
    if len(open_options.tracks) > 1:
        raise UsageError("export writes one track at a time; give --track once")
    if is_same_file(output, arguments.file):
        raise UsageError("the output would replace the log itself; give it another name")

    (loaded,) = open_options.select_tracks(read_log_file(arguments.file, open_options.options))
    print_notes(*(f"{loaded.name}: {remark}" for remark in loaded.doubts_and_warnings))
    frame = to_frame or get_frame(loaded.track.frame)
    correction = open_options.correction
    if open_options.zero_heading:
        correction = correction.with_zero_heading(loaded, loaded.track.times[0], frame)
    writer_notes = write_track(output, correction.correct_track(loaded).in_frame(frame.name))
    print_notes(*(writer_notes or ()))
