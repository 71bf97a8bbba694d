"""Dislocations by pyrocko."""

from typing import Any

import numpy as np
from exchange import answer, timed
from pyrocko.modelling import okada_ext


def shear(rectangles: Any, slips: Any, points: Any) -> dict[str, Any]:
    """The shear strain of east on north, in m per km."""
    east, north, top, strike, dip, length, width = rectangles
    zero = np.zeros(len(top))
    patches = np.column_stack(
        [north * 1e3, east * 1e3, top * 1e3, strike, dip, zero, length * 1e3, -width * 1e3, zero]
    )
    at = np.ascontiguousarray(points[:, [1, 0, 2]] * 1e3)
    how = {"nthreads": 1, "rotate_sdn": False, "stack_sources": True}
    return timed(
        lambda: okada_ext.okada(patches, slips, at, 32e9, 32e9, **how)[:, [4, 6]].sum(axis=1) * 1e3
    )


answer(shear)
