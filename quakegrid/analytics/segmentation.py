"""Dividing time into stretches, within each of which one state holds."""

import numpy as np

from quakegrid.model.conventions import Floats, Instant, Integers, Times, as_instant, years_between


def calendar_blocks(start: Instant, end: Instant) -> Times:
    """The edges of the years, months, days or hours of a period, whichever first give a dozen."""
    start, end = as_instant(start), as_instant(end)
    years = years_between(start, end)
    unit = "Y" if years >= 12 else "M" if years >= 1 else "D" if years >= 12 / 365 else "h"
    first, last = (time.astype(f"datetime64[{unit}]") for time in (start, end))
    inner = np.arange(first + 1, last + 1).astype("datetime64[us]")
    return np.concatenate([[start], inner[inner < end], [end]])


def block_of(time: Times, edges: Times) -> Integers:
    """Each time's block, or -1 outside them all."""
    block = np.searchsorted(edges, time, side="right") - 1
    return np.where(block < len(edges) - 1, block, -1)


def stretches(log_likelihood: Floats, penalty: float) -> list[slice]:
    """The likeliest division of the blocks, each change costing `penalty` (Viterbi's algorithm).

    `log_likelihood` has a row for each block and a column for each state. Blocks that tell nothing
    join the stretch before them.

    >>> stretches(np.array([[0, -5], [0, -5], [-1, 0], [0, -5], [-5, 0], [-5, 0]]), penalty=3)
    [slice(0, 4, None), slice(4, 6, None)]
    """
    score = np.zeros(log_likelihood.shape[1])
    began = np.zeros(len(score), np.int64)
    starts = []
    for block, row in enumerate(log_likelihood):
        changed = score.max() - penalty
        began = np.where(changed >= score - 1e-9, block, began)
        score = np.maximum(score, changed) + row
        starts.append(int(began[score.argmax()]))
    found, stop = [], len(starts)
    while stop:
        found.append(slice(starts[stop - 1], stop))
        stop = starts[stop - 1]
    return found[::-1]
