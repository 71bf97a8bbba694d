"""Okada's kernel beside pyrocko's, on the real slip model of the 1999 Izmit earthquake."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.speed import Race, okada_race, races
from quakegrid.etl.slip_models import read_slip_model


def _race() -> Race:
    file = Path(os.environ["QUAKEGRID_REFERENCE_DATA"], "data/ruptures/s1999IZMITT01BOUC.fsp")
    model = read_slip_model(file).model
    rake = np.radians(model.rake)
    slips = np.column_stack([model.slip_m * np.cos(rake), model.slip_m * np.sin(rake), 0 * rake])
    # pyrocko answers for 89.99° when it is given 90°, so both sides get that.
    shape = model.surface.rectangles
    return okada_race(shape._replace(dip=np.minimum(shape.dip, 89.99)), slips)


def table() -> Iterator[str]:
    if os.environ.get("QUAKEGRID_REFERENCE_DATA"):
        yield from races(_race)
    else:
        yield "Left out, since QUAKEGRID_REFERENCE_DATA is not set."
