"""The tf tree: each frame as it was recorded in its parent, and as it stands in the tree's root."""

from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.messages import MessageColumns
from viewer.logs.readers.resampling import neighbours, restarts
from viewer.logs.readers.ros.messages import TF, TopicSamples
from viewer.logs.to_quaternions import is_rotation
from viewer.rotation import quaternion

_DEEPEST = 64


def is_static(link: TopicSamples) -> bool:
    """Whether it holds at all times. ROS 1 says so by repeating it."""
    rows = link.message.stacked(TF.fields)
    return link.topic.endswith("tf_static") or (len(rows) > 1 and not np.ptp(rows, axis=0).any())


def chains(links: list[TopicSamples]) -> Iterator[tuple[list[TopicSamples], TopicSamples]]:
    """For each frame that hangs from a moving one: the links up to the root, and the busiest."""
    parents = {link.child: link for link in sorted(links, key=lambda link: len(link.message))}
    moving = {link for link in parents.values() if not is_static(link)}
    for link in parents.values():
        chain = [link]
        while (above := parents.get(chain[-1].parent)) and len(chain) < _DEEPEST:
            chain.append(above)
        movers = [each for each in chain if each in moving]
        sound = len(chain) < _DEEPEST and not any(restarts(each.message) for each in movers)
        if sound and moving.intersection(chain[1:]):
            yield chain, max(movers, key=lambda each: len(each.message))


def in_root(chain: list[TopicSamples], timed: MessageColumns) -> MessageColumns:
    """The first link's frame in the last one's parent, at those times at which all are known."""
    wxyz, places = np.tile([1.0, 0, 0, 0], (len(timed), 1)), np.zeros((len(timed), 3))
    for link in chain:
        turn, shift = _at(link, timed)
        places = (quaternion.to_matrix(turn) @ places[:, :, None])[:, :, 0] + shift
        wxyz = quaternion.multiply(turn, wxyz)
    fields = dict(zip(TF.attitude + TF.place, np.column_stack([wxyz, places]).T, strict=True))
    message = MessageColumns(timed.fields | fields, timed.clock, timed.ticks)
    return message.only(np.isfinite(wxyz[:, 0]))


def _at(link: TopicSamples, timed: MessageColumns) -> tuple[Array, Array]:
    wxyz, places = link.message.stacked(TF.attitude), link.message.stacked(TF.place)
    wxyz = np.where(is_rotation("quaternion", wxyz)[:, None], quaternion.normalise(wxyz), np.nan)
    if link.message is timed:
        return wxyz, places
    if is_static(link):
        return wxyz[-1:], places[-1:]
    before, after, share = neighbours(timed, link.message)
    step = quaternion.multiply(quaternion.conjugate(wxyz[before]), wxyz[after])
    part = quaternion.exp(quaternion.log(quaternion.canonical(step)) * share[:, None])
    moved = places[before] + (places[after] - places[before]) * share[:, None]
    return quaternion.multiply(wxyz[before], part), moved
