"""Slow, plain versions of the methods, written from their definitions, to hold the kernels to."""

import numpy as np


def distance_km(lon1, lat1, lon2, lat2):
    lon1, lat1, lon2, lat2 = map(np.radians, (lon1, lat1, lon2, lat2))
    haversine = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6371 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def nearest(lon, lat, node_lon, node_lat, count):
    distance = distance_km(lon, lat, node_lon, node_lat).round(6)
    chosen = np.argsort(distance, kind="stable")[:count]
    return np.sort(chosen), distance[chosen].max()


def b_value(magnitude, mc, estimator="binned"):
    above = magnitude[magnitude > mc - 0.01]
    n, mean = len(above), above.mean()
    if estimator == "utsu":
        b = np.log10(np.e) / (mean - (mc - 0.05))
    else:
        b = np.log(1 + 0.1 / (mean - mc)) / (0.1 * np.log(10))
    return b, 2.30 * b**2 * np.sqrt(((above - mean) ** 2).sum() / (n * (n - 1)))


def maxc(magnitude):
    values, counts = np.unique(magnitude, return_counts=True)
    return round(values[counts.argmax()] + 0.2, 1)


def gft(magnitude, level):
    steps = np.arange(round(10 * magnitude.min()), round(10 * magnitude.max()) + 1) / 10
    for cut in steps[:-1]:
        observed = np.array([(magnitude > m - 0.01).sum() for m in steps[steps >= cut]])
        if observed[0] < 25:
            break
        fitted = observed[0] * 10 ** (-b_value(magnitude, cut)[0] * (steps[steps >= cut] - cut))
        if 100 - 100 * np.abs(observed - fitted).sum() / observed.sum() >= level:
            return cut
    return None


def dc(lon, lat, depth_km, range_km):
    i, j = np.triu_indices(len(lon), 1)
    distance = distance_km(lon[i], lat[i], lon[j], lat[j])
    if depth_km is not None:
        r1, r2 = 6371 - depth_km[i], 6371 - depth_km[j]
        distance = np.sqrt((r1 - r2) ** 2 + 4 * r1 * r2 * np.sin(distance / 6371 / 2) ** 2)
    radii = np.geomspace(*range_km, 20)
    share = [(distance.round(6) < radius).mean() for radius in radii]
    return np.polyfit(np.log(radii), np.log(share), 1)[0]


def z_and_beta(days, total_days, window_day, window_years, bin_days, background="rest"):
    total = int(total_days // bin_days)
    counts = np.array(
        [((days >= k * bin_days) & (days < (k + 1) * bin_days)).sum() for k in range(total)]
    )
    first = int(window_day // bin_days)
    stop = first + int(window_years * 365.25 // bin_days)
    inside = counts[first:stop]
    other = {"rest": np.r_[counts[:first], counts[stop:]], "all": counts, "before": counts[:first]}[
        background
    ]
    z = (other.mean() - inside.mean()) / np.sqrt(
        other.var(ddof=1) / len(other) + inside.var(ddof=1) / len(inside)
    )
    ta, tb = len(inside), len(other)
    return z, (inside.sum() - other.sum() * ta / tb) / np.sqrt(other.sum() * ta / (ta + tb))


def ripi(year, cell, shape, t0, t1, t2, active_fraction):
    def counts(start, end):
        return np.bincount(cell[(year >= start) & (year < end)], minlength=shape[0] * shape[1])

    ri = counts(t0, t2) / counts(t0, t2).max()
    active = (ri > 0) & (ri >= np.quantile(ri, 1 - active_fraction)) | (active_fraction == 1)

    def standard(start, end):
        values = counts(start, end)[active]
        return (values - values.mean()) / values.std()

    change = (
        np.mean([standard(base, t2) - standard(base, t1) for base in range(t0, t1)], axis=0) ** 2
    )
    pi = np.zeros(len(ri))
    pi[active] = np.maximum((change - change.mean()) / (change - change.mean()).max(), 0)
    composite = np.where(ri == 0, 1e-5, np.clip(ri, 1e-4, 0.1)).reshape(shape)
    for row, column in np.argwhere(pi.reshape(shape) > 0):
        composite[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2] = 1
    return ri.reshape(shape), pi.reshape(shape), composite


def days_of(events):
    return (events.time - events.time[0]) / np.timedelta64(1, "D")


def reasenberg(events, xmeff):
    """Each event's cluster label."""
    days, m, label = days_of(events), events.magnitude, np.arange(len(events))
    crack = 0.011 * 10 ** (0.4 * m)

    def apart(i, j):
        h = distance_km(events.lon[i], events.lat[i], events.lon[j], events.lat[j]) - 1.5 * 1.5
        return np.hypot(max(h, 0), max(abs(events.depth_km[i] - events.depth_km[j]) - 2, 0))

    for i in range(len(m)):
        big = max((k for k in range(i + 1) if label[k] == label[i]), key=lambda k: (m[k], k))
        excess = max(0, 0.5 * m[big] - xmeff)
        tau = np.clip(-np.log(0.05) * (days[i] - days[big]) / 10 ** (2 * (excess - 1) / 3), 1, 10)
        for j in range(i + 1, np.searchsorted(days, days[i] + tau, side="right")):
            if apart(i, j) <= 10 * crack[i] or (tau > 1 and apart(big, j) <= crack[big]):
                label[label == label[j]] = label[i]
    return label


def windows(events, km, days):
    """Each event's cluster label, given each one's window."""
    time, label = days_of(events), np.full(len(events), -1)
    for i in np.argsort(-events.magnitude, kind="stable"):
        if label[i] < 0:
            near = distance_km(events.lon, events.lat, events.lon[i], events.lat[i]) <= km[i]
            label[(label < 0) & near & (np.abs(time - time[i]) <= days[i])] = i
    return label


def same_groups(a, b):
    return len(set(zip(a, b, strict=True))) == len(set(a)) == len(set(b))
