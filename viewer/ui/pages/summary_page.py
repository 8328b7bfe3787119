"""The Track page's flight summary: the primary track's peaks and resets, to jump to."""

from concurrent.futures import Future
from dataclasses import replace
from weakref import WeakKeyDictionary

from imgui_bundle import imgui

from viewer.background import run_in_background
from viewer.control.actions import playback as playback_actions
from viewer.scene import palette
from viewer.scene.state import State
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.sampling import TIME_EPSILON
from viewer.tracks.summary import FlightSummary, Moment, summarise
from viewer.ui import theme, widgets
from viewer.ui.timeline.plotted_bodies import find_setpoint
from viewer.ui.timeline.quantities import QUANTITIES
from viewer.ui.timeline.units import display_unit

_MAX_SAMPLES_IN_A_FRAME = 200_000  # A longer track is summarised in the background.
_ROW_HEIGHT = 21
_MIN_TIME_WIDTH = 50
_PADDING = 7
_FULL_COVERAGE = 0.8  # A setpoint that covers a smaller part of the flight earns a note.

# For each quantity with a peak: its row's label, and what it measures.
_PEAK_ROWS = {
    "tilt": ("Max tilt", "The furthest that the body leans from level, in any direction."),
    "speed": ("Max rate", "The greatest angular rate, leaving out resets and gaps."),
    "tracking_error": ("Max tracking error", "The greatest angle from the setpoint."),
}

# Each track's summary, with the setpoint that it was made for. Closing a log drops its entry.
_summaries: WeakKeyDictionary[PlaybackTrack, tuple[PlaybackTrack | None, Future[FlightSummary]]] = (
    WeakKeyDictionary()
)


def draw_summary_section(state: State) -> None:
    """Draw a row for each of the primary log's peaks, and one for its resets."""
    scene = state.scene
    playback = scene.primary.playback
    if not playback or scene.timeline.live_status_text is not None:
        return
    setpoint = find_setpoint(scene, playback)
    summary = _summary(state, playback, setpoint)
    widgets.heading("Summary", "click to jump there" if summary else "calculating…")
    if len(scene.bodies) > 1:
        with widgets.font(theme.SMALL):
            name = widgets.elide(scene.name_of(scene.primary), widgets.remaining_width())
            widgets.colored_text(scene.primary.color, name)
    imgui.push_style_var(imgui.StyleVar_.item_spacing, (theme.GAP, 2))
    with widgets.font(theme.SMALL):
        _draw_peak_row(state, "tilt", summary.tilt if summary else None)
        _draw_peak_row(state, "speed", summary.rate if summary else None)
        if setpoint:
            _draw_peak_row(state, "tracking_error", summary.tracking_error if summary else None)
            _draw_setpoint_coverage(playback, setpoint)
        if playback.loaded.role != "setpoint":
            _draw_resets_row(state, playback, summary.resets if summary else None)
    imgui.pop_style_var()
    imgui.dummy((0, 0))


def _summary(
    state: State, playback: PlaybackTrack, setpoint: PlaybackTrack | None
) -> FlightSummary | None:
    """Return the track's summary, or None until it has been computed."""
    cached = _summaries.get(playback)
    if cached is None or cached[0] != setpoint:
        if "bodies" in state.scene.animation.transitions:
            return None  # The track changes in every frame.
        cached = _summaries[playback] = setpoint, _start_summary(state, playback, setpoint)
    _, future = cached
    return future.result() if future.done() else None


def _start_summary(
    state: State, playback: PlaybackTrack, setpoint: PlaybackTrack | None
) -> Future[FlightSummary]:
    """Summarise a short track at once. For a long one, have a frame drawn when it is done."""
    future: Future[FlightSummary] = Future()
    if len(playback.loaded.track) <= _MAX_SAMPLES_IN_A_FRAME:
        future.set_result(summarise(playback, setpoint))
        return future

    def poll(state: State) -> bool:
        is_done = future.done()
        if is_done:
            state.pollers.remove(poll)
        return is_done

    future = run_in_background(lambda: summarise(playback, setpoint), state.wake)
    state.pollers.append(poll)
    return future


def _draw_peak_row(state: State, quantity: str, peak: Moment | None) -> None:
    """Draw one peak. A click moves the playhead to it, and plots its quantity."""
    label, meaning = _PEAK_ROWS[quantity]
    if peak is None:
        _draw_row(label, "–", None, meaning)
        return
    unit = display_unit(state, QUANTITIES[quantity].dimension)
    if _draw_row(label, unit.format(peak.value * unit.factor), peak.time, meaning):
        playback_actions.seek(state, peak.time)
        _show_plot(state, quantity)


def _draw_setpoint_coverage(playback: PlaybackTrack, setpoint: PlaybackTrack) -> None:
    """Say how little of the flight the tracking error is known for, if that is not most of it."""
    start, end = playback.span
    covered = setpoint.seconds_with_data(start, end)
    if covered < _FULL_COVERAGE * (end - start):
        imgui.indent(_PADDING)
        text = f"The setpoint covers only {covered:.1f} s of {end - start:.1f} s."
        widgets.note(text, palette.WARNING)
        imgui.unindent(_PADDING)


def _draw_resets_row(
    state: State, playback: PlaybackTrack, resets: tuple[Moment, ...] | None
) -> None:
    """Draw the number of resets, and the time of the next. Each click goes on to that one."""
    label = "Estimator resets"
    if playback.loaded.reset_times is None:
        hint = "This log has no reset counter, so these are jumps that the rates cannot explain."
    else:
        hint = "From the log's reset counter."
    if not resets:
        _draw_row(label, "–" if resets is None else "none", None, hint)
        return
    now = state.scene.timeline.time
    upcoming = next((reset for reset in resets if reset.time > now + TIME_EPSILON), resets[0])
    unit = display_unit(state, "angle")
    hint += f"\nClick for the next, a step of {unit.format(upcoming.value * unit.factor)}."
    if _draw_row(label, f"{len(resets):,}", upcoming.time, hint):
        playback_actions.seek(state, upcoming.time)


def _draw_row(label: str, value: str, time: float | None, hint: str) -> bool:
    """Draw a label, a value and a time. With a time it is a button: return if it was clicked."""
    x, y = imgui.get_cursor_screen_pos()
    width = widgets.remaining_width()
    clicked = False
    if time is None:
        imgui.dummy((width, _ROW_HEIGHT))
    else:
        clicked = imgui.button(f"##{label}", (width, _ROW_HEIGHT))
    widgets.tooltip(hint)

    time_text = "" if time is None else f"{widgets.format_number(time, 1)} s"
    time_width = imgui.calc_text_size(time_text).x
    right = x + width - _PADDING
    value_x = right - max(time_width + _PADDING, _MIN_TIME_WIDTH) - imgui.calc_text_size(value).x
    text_y = round(y + (_ROW_HEIGHT - imgui.get_font_size()) / 2)
    color = palette.MUTED if time is None else palette.TEXT
    for text_x, text, text_color in (
        (x + _PADDING, widgets.elide(label, value_x - x - _PADDING - 4), color),
        (value_x, value, color),
        (right - time_width, time_text, palette.ACCENT),
    ):
        imgui.get_window_draw_list().add_text((text_x, text_y), theme.color_u32(text_color), text)
    return clicked


def _show_plot(state: State, quantity: str) -> None:
    """Plot a quantity below the angles, in place of the last peak's, or add it to the user's."""
    timeline = state.scene.timeline
    chosen = timeline.plots.quantities
    if chosen is None or chosen in [("angles", name) for name in _PEAK_ROWS]:
        chosen = ("angles",)
    if quantity not in chosen:
        timeline.plots = replace(timeline.plots, quantities=(*chosen, quantity))
