"""Run by benchmarks/okada.py in pyrocko's own environment. JSON in, JSON out."""

import json
import sys
import time

import numpy as np
from pyrocko.modelling import okada_ext

job = json.load(sys.stdin)
east, north, top, strike, dip, length, width = np.array(job["rectangles"])
zero = np.zeros(len(top))
patches = np.column_stack(
    [north * 1e3, east * 1e3, top * 1e3, strike, dip, zero, length * 1e3, -width * 1e3, zero]
)
points = np.ascontiguousarray(np.array(job["points"])[:, [1, 0, 2]] * 1e3)
start = time.process_time()
found = okada_ext.okada(
    patches,
    np.array(job["slips"]),
    points,
    32e9,
    32e9,
    nthreads=1,
    rotate_sdn=False,
    stack_sources=True,
)
seconds = time.process_time() - start
# The shear strain of east on north, in m per km.
print(json.dumps({"seconds": seconds, "shear": ((found[:, 4] + found[:, 6]) * 1e3).tolist()}))
