"""What a step of a lesson is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from viewer.arrays import Array
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.staging import compose
from viewer.staging.picture import Viewport


@dataclass(frozen=True)
class Slider:
    """A slider. Its value is kept in the lecture, unless `read` finds it elsewhere in the state."""

    name: str
    low: float
    high: float
    start: float
    unit: str = "°"
    decimals: int = 0
    read: Callable[[State], float] | None = None
    then: Callable[[State, float], None] | None = None
    """What follows from moving it."""
    stops: tuple[float, ...] = ()
    """Values that catch the slider, as a lock needs to be hit exactly."""

    def caught(self, value: float) -> float:
        reach = (self.high - self.low) / 60
        return next((stop for stop in self.stops if abs(value - stop) < reach), value)

    def value(self, state: State) -> float:
        assert state.lecture
        return self.read(state) if self.read else state.lecture.dials.get(self.name, self.start)

    def set(self, state: State, value: float) -> None:
        assert state.lecture
        value = state.lecture.dials[self.name] = min(max(value, self.low), self.high)
        if self.then:
            self.then(state, value)


@dataclass(frozen=True, eq=False)
class Readout:
    """A name, and its live numbers in steady columns: one, a vector or a matrix."""

    name: str
    value: Array | float
    unit: str = ""
    decimals: int = 3
    color: Color | None = None


@dataclass(frozen=True, eq=False)
class LessonPlot:
    """Curves over the same stretch of time, with a cursor at a share of it."""

    title: str
    curves: list[tuple[str, Array, Color]]
    cursor: float


Heads = tuple[str, ...]
"""The names of the columns below."""
WXYZ: Heads = ("w", "x", "y", "z")

Line = str | Heads | Readout | LessonPlot
Formula = list[Line]


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    play: Callable[[State, float], None]
    """Puts the state at a share of the way through the animation, from 0 to 1."""
    formula: Callable[[State], Formula]
    task: str
    done: Callable[[State], object]
    """True once the task is done."""
    scene: Callable[[State], list[Viewport]] = compose.stages
    dials: tuple[Slider, ...] = ()
    seconds: float = 3.0
    mode: str = "quaternion"
    view: str = "iso"
    zoom: float = 1.0
    columns: int = 1
