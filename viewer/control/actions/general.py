"""Actions on the viewer as a whole."""

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import navigation
from viewer.scene.dialogs import Help
from viewer.scene.palette import THEMES
from viewer.scene.state import State


def toggle_help(state: State) -> None:
    if state.ui:
        state.dialog = None if state.dialog else Help()


def toggle_theme(state: State) -> None:
    state.preferences.theme = THEMES[state.preferences.theme == THEMES[0]]


def reset(state: State) -> None:
    navigation.reset_view(state)
    if state.scene.follows_log:
        return
    camera_glide = state.scene.motion.glides.pop("camera")  # Both glide at once.
    attitude_actions.reset_attitude(state)
    state.scene.motion.glides["camera"] = camera_glide


def dismiss(state: State) -> None:
    """Close whatever is on top."""
    if state.dialog:
        state.dialog = None
    elif state.notices:
        state.notices = []
    elif state.scene.timeline.selection:
        state.scene.timeline.selection = None
    else:
        state.leave_lecture()
