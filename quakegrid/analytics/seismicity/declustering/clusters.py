"""What every declustering method takes and gives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.sphere import unit_vectors
from quakegrid.model.conventions import DAY, Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Clusters:
    """Each event's cluster, and whether it is that cluster's main shock.

    Clusters are numbered from 1 in the order in which they begin. An event on its own is a
    cluster of one. The main shock is the largest event, and the earliest among equals. Only ETAS
    gives a `background_probability`.
    """

    cluster_id: Integers
    is_mainshock: Flags
    background_probability: Floats | None = None

    @classmethod
    def of_single_events(cls, count: int) -> "Clusters":
        return cls(np.arange(1, count + 1), np.ones(count, dtype=np.bool_))


class Sequence(NamedTuple):
    """Events sorted by time. `order` gives each one's position in the caller's arrays."""

    days: Floats
    vectors: Floats
    depth_km: Floats
    magnitude: Floats
    order: Integers

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        lon: ArrayLike,
        lat: ArrayLike,
        depth_km: ArrayLike | None,
        magnitude: ArrayLike,
    ) -> "Sequence":
        time, magnitude = arrays.known_times(time), arrays.finite("magnitude", magnitude)
        lon, lat = arrays.epicentres(lon, lat)
        depth_km = arrays.depths(depth_km, len(lon))
        arrays.same_length(time=time, lon=lon, depth_km=depth_km, magnitude=magnitude)
        order = np.argsort(time, kind="stable")
        days = (time[order] - time[order][:1]) / DAY
        return cls(days, unit_vectors(lon, lat)[order], depth_km[order], magnitude[order], order)

    def clusters(self, labels: Integers) -> Clusters:
        """The clusters that `labels` marks out in this sequence, in the caller's order."""
        _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
        number = np.argsort(np.argsort(first))[inverse] + 1
        ranked = np.lexsort((-self.magnitude, number))
        is_mainshock = np.zeros(len(labels), dtype=np.bool_)
        is_mainshock[ranked[np.diff(number[ranked], prepend=0) > 0]] = True
        restore = np.argsort(self.order)
        return Clusters(number[restore], is_mainshock[restore])

    def families(self, parent: Integers) -> Clusters:
        """The clusters that links to parents make. An event without one has the parent -1."""
        root = np.where(parent < 0, np.arange(len(parent)), parent)
        while (root != root[root]).any():
            root = root[root]
        return self.clusters(root)
