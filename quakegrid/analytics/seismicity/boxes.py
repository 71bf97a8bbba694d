"""A k-d tree that kernels can walk."""

from typing import NamedTuple

import numpy as np

from quakegrid.analytics.kernel import kernel
from quakegrid.model.conventions import Floats, Integers


class Boxes(NamedTuple):
    """A binary heap: box k splits into 2k and 2k + 1, and the second half of the boxes are leaves.

    Box k holds `size[k]` points between `low[k]` and `high[k]`. `order` lists the points leaf by
    leaf. Every leaf is full until the points run out.
    """

    low: Floats
    high: Floats
    size: Integers
    order: Integers


@kernel
def boxes_of(points: Floats, leaf_size: int) -> Boxes:
    leaves = 1
    while leaves * leaf_size < len(points):
        leaves *= 2
    low, high = np.full((2 * leaves, 3), np.inf), np.full((2 * leaves, 3), -np.inf)
    size, order = np.zeros(2 * leaves, np.int64), np.arange(len(points))
    room, first = 2 * leaves * leaf_size, 0
    for box in range(1, 2 * leaves):
        if box & (box - 1) == 0:
            room, first = room // 2, 0
        inside = order[first : first + room]
        size[box], first, longest = len(inside), first + room, 0
        for axis in range(3):
            for i in inside:
                low[box, axis] = min(low[box, axis], points[i, axis])
                high[box, axis] = max(high[box, axis], points[i, axis])
            if high[box, axis] - low[box, axis] > high[box, longest] - low[box, longest]:
                longest = axis
        if box < leaves and len(inside) > room // 2:
            _split(inside, points[:, longest], room // 2)
    return Boxes(low, high, size, order)


@kernel
def _split(order: Integers, values: Floats, rank: int) -> None:
    """Rearrange `order` so that the `rank` least values come first (Hoare's selection)."""
    left, right = 0, len(order) - 1
    while left < right:
        pivot, i, j = values[order[rank]], left, right
        while i <= j:
            while values[order[i]] < pivot:
                i += 1
            while values[order[j]] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        left, right = i if j < rank else left, j if rank < i else right
