"""The model, how it stands, how it is looked at, and its parts."""

from imgui_bundle import imgui

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, general, navigation, nose
from viewer.control.input.trackball import STYLES
from viewer.errors import printable
from viewer.scene import palette
from viewer.scene.body import BUILT_IN
from viewer.scene.camera import VIEWS
from viewer.scene.model import Model
from viewer.scene.placed_model import AXES
from viewer.scene.state import State
from viewer.ui import imgui_compat, widgets
from viewer.ui.overlays.nose_card import flags_row

_Row = tuple[int, str, list[int]]
"""A node's depth, its name, and the indices of the parts at or below it."""


class ModelPage:
    def __init__(self, state: State) -> None:
        self._state = state
        self._listed: tuple[Model, list[_Row]] | None = None

    def draw(self) -> None:
        self._summary()
        self._view()
        self._trackball()
        self._parts()

    def _summary(self) -> None:
        state, subject = self._state, self._state.scene.subject
        model = subject.model
        imgui.dummy((0, 3))
        if name := model_choice(state):
            bodies.set_model(state, name)
        counts = [(model.triangles, "triangles"), (model.points, "points")]
        size = " × ".join(f"{side:.4g}" for side in subject.bounds.size)
        widgets.note(", ".join(f"{n:,} {what}" for n, what in counts if n) + f"  ·  {size}")
        for warning in model.warnings[:5]:
            widgets.note(warning, palette.WARNING)
        widgets.heading("The file's axes")
        widgets.caption("Up", 26)
        if up := widgets.choice("up", subject.up, AXES, 86):
            nose.align(state, up, None)
        widgets.tip("The axis of the file along which the model stands")
        imgui.same_line(0, 28)
        widgets.caption("Forward", 62)
        if forward := widgets.choice("forward", subject.forward, AXES):
            nose.align(state, None, forward)
        widgets.tip("The axis of the file along which the model points")
        if state.scene.lead.model not in BUILT_IN:
            flags_row(state)
            if widgets.button("Check the nose…", widgets.share(), on=nose.is_asking(state)):
                nose.ask(state)

    def _view(self) -> None:
        state, names = self._state, [*VIEWS, "fit"]
        widgets.heading("View")
        for row in (names[:4], names[4:]):
            lit = next(
                (i for i, n in enumerate(row) if VIEWS.get(n) is state.scene.camera.rotation), None
            )
            if (pressed := widgets.switch(row, lit)) is not None:
                if row[pressed] == "fit":
                    navigation.fit(state)
                else:
                    navigation.look_from(state, row[pressed])
        if imgui.checkbox("Perspective", state.scene.camera.perspective)[0]:
            navigation.toggle_perspective(state)
        imgui.same_line(0, 16)
        state.scene.edges = imgui.checkbox("Edges", state.scene.edges)[1]
        imgui.same_line(0, 16)
        state.scene.guides = imgui.checkbox("Guides", state.scene.guides)[1]
        if imgui.checkbox("Light theme", state.preferences.theme == "light")[0]:
            general.toggle_theme(state)

    def _trackball(self) -> None:
        state = self._state
        widgets.heading("Trackball")
        style = widgets.choice("style", state.grip.style, list(STYLES), widgets.share(2))
        imgui.same_line()
        gain = widgets.number("gain", state.grip.gain, widgets.share(), 2, "gain k")
        if style or gain is not None:
            attitude_actions.set_trackball(
                state, style or state.grip.style, gain or state.grip.gain
            )

    def _parts(self) -> None:
        state, subject = self._state, self._state.scene.subject
        if self._listed is None or self._listed[0] is not subject.model:
            self._listed = subject.model, _rows(subject.model)
        rows = self._listed[1]
        widgets.heading("Parts", "some are hidden" if subject.hidden else "")
        clipper = imgui.ListClipper()
        clipper.begin(len(rows))
        while clipper.step():
            for index in range(clipper.display_start, clipper.display_end):
                depth, name, parts = rows[index]
                hidden = len(subject.hidden.intersection(parts)) if subject.hidden else 0
                imgui.push_id(index)
                imgui.push_item_flag(imgui_compat.MIXED_VALUE, 0 < hidden < len(parts))
                imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + 16 * min(depth, 8))
                if imgui.checkbox(widgets.literal(printable(name)), not hidden)[0]:
                    navigation.show_parts(state, parts, shown=hidden > 0)
                imgui.pop_item_flag()
                imgui.pop_id()


def model_choice(state: State) -> str | None:
    """The built-in models and the open ones. Returns the key of one that was picked."""
    scene = state.scene
    files = [name for name in scene.models if name not in BUILT_IN]

    def title(name: str) -> str:
        return printable(scene.models[name].model.name) if name in files else name

    shown = widgets.fitted(title(scene.lead.model), widgets.share() - 26)
    picked = widgets.choice("model", shown, [*files, *BUILT_IN], describe=title)
    return picked if picked != scene.lead.model else None


def _rows(model: Model) -> list[_Row]:
    """The tree of named nodes, parents first, under one row for the whole model."""
    below: dict[tuple[str, ...], list[int]] = {}
    for index, part in enumerate(model.parts):
        path = part.path or ((f"part {index + 1}",) if len(model.parts) > 1 else ())
        for depth in range(len(path) + 1):
            below.setdefault(path[:depth], []).append(index)
    first = {path: parts[0] for path, parts in below.items()}
    ordered = sorted(below, key=lambda path: [first[path[: n + 1]] for n in range(len(path))])
    rows = [(len(path), path[-1] if path else "Everything", below[path]) for path in ordered]
    if len(rows) > 1 and len(rows[1][2]) == len(model.parts):
        return [(depth - 1, name, parts) for depth, name, parts in rows[1:]]
    return rows
