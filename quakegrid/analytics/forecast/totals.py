"""How many target events a region should have in a period."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from quakegrid.analytics.seismicity.declustering.windows import gardner_knopoff
from quakegrid.analytics.seismicity.health.gaps import recording_gaps
from quakegrid.analytics.seismicity.magnitudes.b_value import b_value
from quakegrid.analytics.seismicity.magnitudes.history import completeness_history
from quakegrid.model import Catalog
from quakegrid.model.conventions import BINS_PER_MAGNITUDE, magnitude_bins, years_between

_ENOUGH = 20


@dataclass(frozen=True)
class Total:
    """The expected number of target `events` with its standard `error`, and of `mainshocks` among them.

    `b` spreads them over the magnitudes.
    """

    events: float
    error: float
    mainshocks: float
    b: float


def expected_total(
    past: Catalog, since: datetime, until: datetime, years: float, target_magnitude: float
) -> Total:
    """The past rate, over the years in which it was complete.

    If there were under 20 targets, it is the rate of the largest 20 events, carried up by b.
    """
    gaps = [gap[:2] for gap in recording_gaps(past.time, start=since, end=until)]
    history = completeness_history(past.time, past.magnitude, start=since, end=until).without(gaps)
    complete = past[history.holds(past.time, past.magnitude)]
    fit = b_value(
        complete.magnitude,
        time=complete.time,
        completeness=history,
        min_events=_ENOUGH,
        bootstrap=0,
    )
    b, b_error = (1.0, 0.2) if fit.blank_reason else (fit.b, math.hypot(fit.b_error, 0.1))
    bins = magnitude_bins(complete.magnitude)
    cut = min(int(magnitude_bins(target_magnitude)), int(np.sort(bins)[-min(_ENOUGH, len(bins))]))
    used, lowest = complete[bins >= cut], np.array(cut / BINS_PER_MAGNITUDE)
    above = target_magnitude - float(lowest)
    scale = years / years_between(since, until) / float(history.share_seen(np.array(b), lowest))
    events = len(used) * scale * 10 ** (-b * above)
    # Clusters come whole, so the count is less certain than Poisson's.
    sizes = np.bincount(gardner_knopoff(used.time, used.lon, used.lat, used.magnitude).cluster_id)[
        1:
    ]
    relative = math.hypot(math.sqrt((sizes**2).sum()) / len(used), math.log(10) * b_error * above)
    return Total(events, events * relative, events * len(sizes) / len(used), b)
