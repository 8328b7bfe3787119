"""Composes the transforms of a tf tree, to give each frame's pose in the tree's root.

A "link" here is the samples of one child frame in its parent. Robots that share a bag each
publish their own tree, as /robot1/tf and /robot1/tf_static, often with the same names for frames.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.messages import MessageColumns
from viewer.logs.readers.resampling import clock_restarts, find_neighbours
from viewer.logs.readers.ros.messages import TF, TopicSamples
from viewer.logs.to_quaternions import is_rotation
from viewer.rotation import quaternion
from viewer.tracks.conventions import AttitudeKind

MAX_CHAIN_LINKS = 64
"""The most links that are composed. A humanoid's fingertip is about 20 from the map."""
_GLOBAL = ""  # The namespace of /tf and /tf_static.


class TfChain(NamedTuple):
    """The path from one frame up to the root of its tree."""

    links: list[TopicSamples]
    """The frame's own link first."""
    busiest: TopicSamples
    """The moving link with the most samples, at whose times the chain is composed."""


def is_static(link: TopicSamples) -> bool:
    """Return True if the link holds at all times: it is in tf_static, or never changes.

    ROS 1 publishes a static transform by repeating it.
    """
    if link.topic.endswith("tf_static"):
        return True
    values = link.message.stack_fields(TF.fields)
    return len(values) > 1 and not np.ptp(values, axis=0).any()


class _TfTrees:
    """The tree of each namespace.

    One tree may be published partly on /tf and partly in a namespace. The two are joined unless
    they both define some frame, which shows that they describe different robots.
    """

    def __init__(self, links: list[TopicSamples]) -> None:
        # If a frame was recorded in several parents, the link with the most samples wins.
        by_size = sorted(links, key=lambda link: len(link.message))
        self.links = {(link.namespace, link.child): link for link in by_size}
        """By namespace and child frame."""
        self._namespaces: dict[str, list[str]] = defaultdict(list)  # By child frame.
        self._separate: set[str] = set()  # The namespaces that are not joined with /tf.
        for namespace, child in self.links:
            self._namespaces[child].append(namespace)
            if namespace != _GLOBAL and (_GLOBAL, child) in self.links:
                self._separate.add(namespace)

    def path_to_root(self, first_link: TopicSamples) -> list[TopicSamples]:
        """Return the links from this one upwards, or [] for a loop. It stops past the limit."""
        path = [first_link]
        namespace = first_link.namespace
        while len(path) <= MAX_CHAIN_LINKS and (link := self._link_of(path[-1].parent, namespace)):
            if link in path:
                return []
            path.append(link)
            namespace = namespace or link.namespace
        return path

    def _link_of(self, frame: str, namespace: str) -> TopicSamples | None:
        """Return the link whose child is this frame in a namespace's tree, or None at its root."""
        if (namespace, frame) in self.links or namespace in self._separate:
            return self.links.get((namespace, frame))
        if namespace != _GLOBAL:
            return self.links.get((_GLOBAL, frame))
        owners = self._namespaces.get(frame, [])
        if len(owners) == 1 and owners[0] not in self._separate:
            return self.links[owners[0], frame]
        return None


def find_chains(links: list[TopicSamples]) -> tuple[list[TfChain], int]:
    """Return a chain for each frame whose parent moves in the root, and how many are too long.

    Chains that are too long, that loop, or in which a clock restarts, are left out.
    """
    trees = _TfTrees(links)
    moving = {link for link in trees.links.values() if not is_static(link)}
    chains = []
    too_long_count = 0
    for first_link in trees.links.values():
        path = trees.path_to_root(first_link)
        if len(path) > MAX_CHAIN_LINKS:
            too_long_count += 1
        elif not moving.isdisjoint(path[1:]):
            moving_links = [link for link in path if link in moving]
            if not any(clock_restarts(link.message) for link in moving_links):
                chains.append(TfChain(path, max(moving_links, key=lambda link: len(link.message))))
    return chains, too_long_count


def compose(chain: TfChain) -> MessageColumns:
    """Return the pose of the chain's first frame in the root, whenever all its links are known."""
    target = chain.busiest.message
    wxyz = np.tile([1.0, 0, 0, 0], (len(target), 1))
    positions = np.zeros((len(target), 3))
    for link in chain.links:
        rotation, translation = _interpolate_link(link, target)
        positions = (quaternion.to_matrix(rotation) @ positions[:, :, None])[:, :, 0] + translation
        wxyz = quaternion.multiply(rotation, wxyz)
    names = TF.attitude_fields + TF.position_fields
    pose_fields = dict(zip(names, np.column_stack([wxyz, positions]).T, strict=True))
    message = MessageColumns(
        target.fields | pose_fields, target.time_field, target.ticks_per_second
    )
    return message.select_rows(np.isfinite(wxyz[:, 0]))


def _interpolate_link(link: TopicSamples, target: MessageColumns) -> tuple[Array, Array]:
    """Return a link's quaternions (n, 4) and translations (n, 3) at the target's samples.

    Rotations are interpolated by slerp, and are NaN where unknown. A static link gives one row.
    """
    wxyz = link.message.stack_fields(TF.attitude_fields)
    wxyz = np.where(
        is_rotation(AttitudeKind.QUATERNION, wxyz)[:, None], quaternion.normalise(wxyz), np.nan
    )
    translations = link.message.stack_fields(TF.position_fields)
    if link.message is target:
        return wxyz, translations
    if is_static(link):
        return wxyz[-1:], translations[-1:]
    before, after, fraction = find_neighbours(target, link.message)
    fraction = fraction[:, None]
    step = quaternion.multiply(quaternion.conjugate(wxyz[before]), wxyz[after])
    partial_step = quaternion.exp(quaternion.log(quaternion.canonical(step)) * fraction)
    translations = translations[before] + (translations[after] - translations[before]) * fraction
    return quaternion.multiply(wxyz[before], partial_step), translations
