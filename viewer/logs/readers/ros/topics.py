"""A bag's topics and tf frames as attitudes: their names, their axes, and which is the main one."""

import re
from collections import Counter

import numpy as np

from viewer.errors import printable
from viewer.logs.readers.binary_vendors import BAG
from viewer.logs.readers.messages import MOST_TRACKS, AttitudeSeries, MessageColumns, Role
from viewer.logs.readers.progress import ReadProgress
from viewer.logs.readers.ros import frames, tf
from viewer.logs.readers.ros.imu import add_sensors
from viewer.logs.readers.ros.messages import IMU, TF, MessageCollector, TopicSamples
from viewer.tracks.loaded_track import Fact

MOST_COMPOSED = 1_000_000
_ROLES: dict[Role, re.Pattern[str]] = {
    "truth": re.compile(
        r"(?i)ground_?truth|(?<![a-z])(gt|truth|vicon|mocap|optitrack|vrpn)(?![a-z])"
    ),
    "setpoint": re.compile(r"(?i)setpoint|desired|(?<![a-z])(cmd|command|reference)(?![a-z])"),
}
_ASIDE = re.compile(
    r"(?i)goal|initial_?pose|target|noisy|wheel_?(link|left|right)|(left|right)_?wheel"
)
_BASE = re.compile(r"(?i)base_?(link|footprint)|(^|/)(base|body)$")


def attitudes(collector: MessageCollector, reading: ReadProgress) -> list[AttitudeSeries]:
    every = list(collector.samples.values())
    posed = [each for each in every if each.kind.attitude]
    ranked = [(each, _series(each, each.message, each.parent)) for each in posed]
    for samples, series in ranked:
        if samples.kind is IMU:
            add_sensors(series, samples, every)
    _name(ranked)
    ranked.sort(key=lambda pair: _rank(*pair))
    found = [series for _, series in ranked]
    # A truth or a setpoint is that only beside something else.
    for series in found[:1]:
        series.role = ""
    static = [series for each, series in ranked[1:] if each.kind is TF and tf.is_static(each)]
    composed = _composed([each for each in every if each.kind is TF], reading)
    return [series for series in found if series not in static] + composed + static


def _series(samples: TopicSamples, message: MessageColumns, parent: str) -> AttitudeSeries:
    kind = samples.kind
    positions = message.stacked(kind.place) if kind.place else None
    frame, facts = frames.by_names(parent, samples.child, kind is IMU), list[Fact]()
    if frame.name == "enu" and positions is not None:
        frame, facts = frames.by_motion(parent, message.stacked(kind.attitude), positions)
    words = f"{samples.topic} {samples.child}"
    role: Role = next((role for role, pattern in _ROLES.items() if pattern.search(words)), "")
    series = AttitudeSeries(
        samples.topic, message, kind.attitude, frames.source_in(BAG, frame), role
    )
    between = " in ".join(filter(None, (samples.child[:200], parent[:200])))
    series.facts.append(
        Fact("topic", printable(samples.topic[:200] + f", {between}" * bool(between)))
    )
    series.facts += facts
    if positions is not None and positions.any():
        series.positions = positions
        if kind is not TF:  # The way it travels may show that its axes are not as named.
            series.sensors = {f"position {k} (m)": positions[:, i] for i, k in enumerate("xyz")}
    return series


def _name(found: list[tuple[TopicSamples, AttitudeSeries]]) -> None:
    """A topic goes by its name, and a tf frame by its own, each with more only where it must."""
    topics = Counter(each.topic for each, _ in found if each.kind is not TF)
    children = Counter(each.child for each, _ in found if each.kind is TF)
    plain = {topic.strip("/") for topic in topics}
    for each, series in found:
        if each.kind is not TF:
            series.name = each.topic + f":{each.child}" * (topics[each.topic] > 1)
        elif children[each.child] > 1:
            series.name = f"{each.topic}:{each.child} in {each.parent}"
        else:
            series.name = f"{each.topic}:" * (each.child in plain or not each.child) + each.child


def _rank(samples: TopicSamples, series: AttitudeSeries) -> tuple[object, ...]:
    """The main track is a recorded attitude that moves, of the robot itself."""
    numbers = series.message.stacked(samples.kind.attitude + samples.kind.place)
    still = bool(series.attitude) and not np.nan_to_num(np.diff(numbers, axis=0)).any()
    # A GPS or a depth gauge fills in a pose's position alone.
    unset = bool(series.attitude) and not np.nan_to_num(numbers[:, 1:4]).any()
    aside = bool(_ASIDE.search(series.name)) or series.role == "setpoint"
    few, raw = len(numbers) < 3, not series.attitude
    base = samples.kind is TF and bool(_BASE.search(samples.child))
    unfit = (still and samples.kind is TF, aside, unset, still, few, raw, bool(series.role))
    return *unfit, samples.kind.rank, not base, -len(numbers)


def _composed(links: list[TopicSamples], reading: ReadProgress) -> list[AttitudeSeries]:
    found, room = list[AttitudeSeries](), MOST_COMPOSED
    chains = sorted(
        tf.chains(links), key=lambda each: (not _BASE.search(each[0][0].child), len(each[0]))
    )
    for chain, busiest in chains:
        if ((room := room - len(busiest.message)) < 0 and found) or len(found) == MOST_TRACKS // 2:
            left = len(chains) - len(found)
            reading.remarks.append(
                f"{left} of the deeper tf frames are given only in their parents"
            )
            break
        if message := tf.in_root(chain, busiest.message):
            found.append(series := _series(chain[0], message, chain[-1].parent))
            series.name = f"{chain[0].child} in {chain[-1].parent}"
    return found
