"""The stress of a slip model at 2,048 points, beside pyrocko, on one thread each.

python benchmarks/okada.py s1999IZMITT01BOUC.fsp
"""

import sys
from pathlib import Path

import numpy as np
import peer

from quakegrid.analytics.faults import okada
from quakegrid.etl.slip_models import read_slip_model

model = read_slip_model(Path(sys.argv[1])).model
shape, rake = model.surface.rectangles, np.radians(model.rake)
slips = np.column_stack([model.slip_m * np.cos(rake), model.slip_m * np.sin(rake), 0 * rake])
points = np.random.default_rng(0).uniform((-200, -100, 0), (200, 100, 20), (2048, 3))
theirs = peer.ask(
    "pyrocko_okada",
    {"rectangles": np.array(shape).tolist(), "slips": slips.tolist(), "points": points.tolist()},
)
gradient, seconds = peer.timed(
    lambda: okada.gradients(points, np.ascontiguousarray(shape.packed().T), slips, 2 / 3)
)

ours, pairs = gradient[:, 0, 1] + gradient[:, 1, 0], len(points) * len(slips) / 1e6
print(
    f"pyrocko {theirs['seconds'] / pairs:.2f} µs and quakegrid {seconds / pairs:.3f} µs for each "
    "patch and point"
)
print(
    f"{theirs['seconds'] / seconds:.1f} times as fast. They differ by "
    f"{np.abs(ours - theirs['shear']).max() / np.abs(ours).max():.0e} of the largest strain."
)
