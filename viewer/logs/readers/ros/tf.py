"""Composes the transforms of a tf tree, to give each frame's pose in the tree's root.

A "link" here is the samples of one child frame in its parent.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.messages import MessageColumns
from viewer.logs.readers.resampling import clock_restarts, find_neighbours
from viewer.logs.readers.ros.messages import TF, TopicSamples
from viewer.logs.to_quaternions import is_rotation
from viewer.rotation import quaternion
from viewer.tracks.conventions import AttitudeKind

_MAX_DEPTH = 64  # A chain as long as this is taken for a loop.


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


def find_chains(links: list[TopicSamples]) -> Iterator[TfChain]:
    """Yield a chain for each frame whose parent moves in the root.

    Chains that loop, or in which a clock restarts, are left out.
    """
    # If a frame was recorded in several parents, the link with the most samples wins.
    by_child = {link.child: link for link in sorted(links, key=lambda link: len(link.message))}
    moving = {link for link in by_child.values() if not is_static(link)}
    for first_link in by_child.values():
        chain = [first_link]
        while chain[-1].parent in by_child and len(chain) < _MAX_DEPTH:
            chain.append(by_child[chain[-1].parent])
        if len(chain) == _MAX_DEPTH or moving.isdisjoint(chain[1:]):
            continue
        moving_links = [link for link in chain if link in moving]
        if not any(clock_restarts(link.message) for link in moving_links):
            yield TfChain(chain, max(moving_links, key=lambda link: len(link.message)))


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
