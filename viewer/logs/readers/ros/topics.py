"""Turns a bag's topics and tf frames into attitudes: names them, finds their axes, ranks them."""

import re
from collections import Counter

import numpy as np

from viewer.errors import printable
from viewer.logs.columns.column_prefix import Role
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.notes import Note
from viewer.logs.readers.binary_vendors import BAG
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.progress import ReadProgress
from viewer.logs.readers.ros import frames, tf
from viewer.logs.readers.ros.imu import add_sensors
from viewer.logs.readers.ros.messages import IMU, TF, MessageCollector, TopicSamples
from viewer.tracks.conventions import Basis, Setting
from viewer.tracks.loaded_track import Fact

# Limits for the tf frames that are composed through the tree.
_MAX_COMPOSED_TRACKS = MAX_TRACKS // 2
_MAX_COMPOSED_SAMPLES = 1_000_000

_ROLE_PATTERNS: dict[Role, re.Pattern[str]] = {
    "truth": re.compile(
        r"(?i)ground_?truth|(?<![a-z])(gt|truth|vicon|mocap|optitrack|vrpn)(?![a-z])"
    ),
    "setpoint": re.compile(r"(?i)setpoint|desired|(?<![a-z])(cmd|command|reference)(?![a-z])"),
}
_NOT_THE_ROBOT = re.compile(
    r"(?i)goal|initial_?pose|target|noisy|wheel_?(link|left|right)|(left|right)_?wheel"
)
_BASE_FRAME = re.compile(r"(?i)base_?(link|footprint)|(^|/)(base|body)$")


def find_attitudes(collector: MessageCollector, progress: ReadProgress) -> list[AttitudeSeries]:
    """Return every attitude in a bag's messages.

    The recorded ones come first, led by the primary. Then come the tf frames composed through the
    tree, and last the static transforms.
    """
    topics = list(collector.samples.values())
    series_by_topic = {}
    for topic in topics:
        if topic.message_type.attitude_fields:
            series = _make_series(topic, topic.message, topic.parent)
            if topic.message_type is IMU:
                add_sensors(series, topic, topics)
            series_by_topic[topic] = series
    if not series_by_topic:
        return []
    _assign_names(series_by_topic)

    primary, *others = sorted(
        series_by_topic, key=lambda topic: _sort_key(topic, series_by_topic[topic])
    )
    series_by_topic[primary].role = ""  # It is ground truth or a setpoint only beside another.
    recorded = [series_by_topic[primary]]
    static = []
    for topic in others:
        if topic.message_type is TF and tf.is_static(topic):
            static.append(series_by_topic[topic])
        else:
            recorded.append(series_by_topic[topic])
    links = [topic for topic in topics if topic.message_type is TF]
    return recorded + _compose_frames(links, progress) + static


def _make_series(samples: TopicSamples, message: MessageColumns, parent: str) -> AttitudeSeries:
    """Return the series for a topic or tf frame whose poses in the frame `parent` are `message`."""
    message_type = samples.message_type
    positions = None
    if message_type.position_fields:
        positions = message.stack_fields(message_type.position_fields)
    frame = frames.frame_from_names(parent, samples.child, is_imu=message_type is IMU)
    evidence: list[Note] = []
    if frame.name == "enu" and positions is not None:
        wxyz = message.stack_fields(message_type.attitude_fields)
        frame, evidence = frames.frame_from_motion(parent, wxyz, positions)

    vendor = frames.vendor_with_frame(BAG, frame)
    role = _role_from_names(samples)
    series = AttitudeSeries(samples.topic, message, message_type.attitude_fields, vendor, role)
    description = samples.topic[:200]
    if frame_names := [name[:200] for name in (samples.child, parent) if name]:
        description += ", " + " in ".join(frame_names)
    series.facts.append(Fact("topic", printable(description)))
    if evidence:
        series.frame, series.frame_evidence = Setting(frame.name, Basis.MOTION), evidence
    if positions is not None and positions.any():
        series.positions = positions
        series.positions_may_show_frame = message_type is not TF
    return series


def _role_from_names(samples: TopicSamples) -> Role:
    """Return "truth" or "setpoint" if the topic's or the child frame's name suggests it."""
    for role, pattern in _ROLE_PATTERNS.items():
        if pattern.search(f"{samples.topic} {samples.child}"):
            return role
    return ""


def _assign_names(series_by_topic: dict[TopicSamples, AttitudeSeries]) -> None:
    """Name each series after its topic or its tf frame, adding more only to make it unique."""
    topic_counts = Counter(key.topic for key in series_by_topic if key.message_type is not TF)
    child_counts = Counter(key.child for key in series_by_topic if key.message_type is TF)
    bare_topics = {topic.strip("/") for topic in topic_counts}
    for samples, series in series_by_topic.items():
        qualified_name = f"{samples.topic}:{samples.child}"
        if samples.message_type is not TF:
            series.name = qualified_name if topic_counts[samples.topic] > 1 else samples.topic
        elif child_counts[samples.child] > 1:
            series.name = f"{qualified_name} in {samples.parent}"
        elif samples.child in bare_topics or not samples.child:
            series.name = qualified_name
        else:
            series.name = samples.child


def _sort_key(samples: TopicSamples, series: AttitudeSeries) -> tuple[int, ...]:
    """Return a key that sorts the best primary track first: the robot's own, recorded, moving."""
    message_type = samples.message_type
    values = series.message.stack_fields(
        message_type.attitude_fields + message_type.position_fields
    )
    is_tf = message_type is TF
    is_recorded = bool(series.attitude_fields)
    is_still = is_recorded and not np.nan_to_num(np.diff(values, axis=0)).any()
    # A GPS receiver or a depth gauge fills in only a pose's position.
    is_position_only = is_recorded and not np.nan_to_num(values[:, 1:4]).any()
    is_not_the_robot = bool(_NOT_THE_ROBOT.search(series.name)) or series.role == "setpoint"
    is_base_frame = is_tf and bool(_BASE_FRAME.search(samples.child))
    return (  # The drawbacks, from the worst to the least.
        is_still and is_tf,
        is_not_the_robot,
        is_position_only,
        is_still,
        len(values) < 3,
        not is_recorded,
        bool(series.role),
        message_type.rank,
        not is_base_frame,
        -len(values),
    )


def _compose_frames(links: list[TopicSamples], progress: ReadProgress) -> list[AttitudeSeries]:
    """Return tf frames in their tree's root: the base first, then the shallowest, up to a limit."""
    chains, too_long_count = tf.find_chains(links)
    if too_long_count:
        progress.warnings.append(
            f"a tf chain is followed for {tf.MAX_CHAIN_LINKS} links, which is the limit, so "
            f"{too_long_count} of the frames are given only in their parents"
        )
    chains.sort(key=lambda chain: (not _BASE_FRAME.search(chain.links[0].child), len(chain.links)))
    tree_counts = Counter(child for _, child in {(link.namespace, link.child) for link in links})
    composed: list[AttitudeSeries] = []
    sample_count = 0
    for chain in chains:
        sample_count += len(chain.busiest.message)
        has_too_many_samples = bool(composed) and sample_count > _MAX_COMPOSED_SAMPLES
        if has_too_many_samples or len(composed) == _MAX_COMPOSED_TRACKS:
            omitted_count = len(chains) - len(composed)
            progress.warnings.append(
                f"{omitted_count} of the deeper tf frames are given only in their parents"
            )
            break
        if message := tf.compose(chain):
            root = chain.links[-1].parent
            link = chain.links[0]
            series = _make_series(link, message, root)
            series.name = f"{link.child} in {root}"
            if tree_counts[link.child] > 1:
                series.name = f"{link.topic}:{series.name}"
            composed.append(series)
    return composed
