"""The types that describe one step of a lesson."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from viewer.arrays import Array
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.staging import compose
from viewer.staging.picture import Viewport

_SNAP_DIVISOR = 60
"""A slider snaps to a value from within its range divided by this."""


@dataclass(frozen=True)
class Slider:
    """A slider on a lesson's card. Its value is kept with the lesson's progress, under its name."""

    name: str
    _: KW_ONLY
    low: float
    high: float
    initial: float
    unit: str = "°"
    decimals: int = 0
    getter: Callable[[State], float] | None = None
    """Returns the value, for a slider that shows some other part of the state."""
    on_change: Callable[[State, float], None] | None = None
    """Called with the new value whenever it is set."""
    snap_values: tuple[float, ...] = ()
    """Values to which a drag snaps, such as gimbal lock, which must be hit exactly."""

    def snap(self, value: float) -> float:
        """Return the first of `snap_values` that is near `value`, or else `value` itself."""
        reach = (self.high - self.low) / _SNAP_DIVISOR
        return next((target for target in self.snap_values if abs(value - target) < reach), value)

    def value(self, state: State) -> float:
        """Return the current value. A lesson must be open."""
        assert state.lesson
        if self.getter:
            return self.getter(state)
        return state.lesson.slider_values.get(self.name, self.initial)

    def set(self, state: State, value: float) -> None:
        """Store the value, clamped to the range, and call `on_change`."""
        assert state.lesson
        value = min(max(value, self.low), self.high)
        state.lesson.slider_values[self.name] = value
        if self.on_change:
            self.on_change(state, value)


@dataclass(frozen=True, eq=False)
class Readout:
    """A named number, vector or matrix, which the card shows in fixed columns as it changes."""

    name: str
    value: Array | float
    unit: str = ""
    decimals: int = 3
    color: Color | None = None


def difference_readout(degrees: float, color: Color | None = None) -> Readout:
    """Return the readout of the angle between a step's two results."""
    return Readout("difference", degrees, unit="°", decimals=1, color=color)


@dataclass(frozen=True, eq=False)
class LessonPlot:
    """A small plot of several curves over the same stretch of time."""

    title: str
    curves: list[tuple[str, Array, Color]]
    """Each curve's name, evenly spaced values and colour."""
    cursor: float
    """Where the cursor stands, from 0 at the left to 1 at the right."""


ColumnHeadings = tuple[str, ...]
"""The names of the columns of the readouts below."""
WXYZ_HEADINGS: ColumnHeadings = ("w", "x", "y", "z")

FormulaLine = str | ColumnHeadings | Readout | LessonPlot
Formula = list[FormulaLine]
"""The box of formulas and live numbers on a lesson's card, from top to bottom."""


@dataclass(frozen=True, kw_only=True)
class Step:
    """One page of a lesson: an explanation, an animation, live numbers and a task."""

    title: str
    text: str
    animate: Callable[[State, float], None]
    """Sets the state to one moment of the animation, given its progress from 0 to 1."""
    formula: Callable[[State], Formula]
    task: str
    """What the learner is asked to do once the animation has ended."""
    is_done: Callable[[State], object]
    """Returns something true once the task is done."""
    viewports: Callable[[State], list[Viewport]] = compose.build_viewports
    """Returns what to draw. The default is the viewer's usual picture."""
    sliders: tuple[Slider, ...] = ()
    seconds: float = 3.0
    """The animation's duration."""
    mode: str = "quaternion"
    """The attitude's mode: "quaternion", "euler" or "compare"."""
    view: str = "iso"
    """The name of the camera's starting view."""
    zoom: float = 1.0
    columns: int = 1
    """How many viewports stand side by side."""
