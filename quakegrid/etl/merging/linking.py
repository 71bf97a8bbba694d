"""Which reports are of one earthquake. The answer does not depend on the order of the files.

A report is a file's prime solution for an event. Reports come in time order, numbered by `report`.
"""

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from quakegrid.etl.merging.pairs import Windows, near_in_time, same
from quakegrid.model.conventions import Integers

# An agency's own solutions for one earthquake are this close. Two events of a sequence hardly are.
_CLOSE_SECONDS, _CLOSE_KM = 3, 30
_CLOSE = (pl.col("seconds") <= _CLOSE_SECONDS) & (pl.col("km") <= _CLOSE_KM)
_IDENTICAL = (pl.col("seconds") == 0) & (pl.col("km") == 0)


def within_files(reports: pl.DataFrame, windows: Windows) -> tuple[Integers, pl.DataFrame]:
    """A label that repeats and revisions in one file share, and the other pairs that look doubled."""
    # In a catalog without seconds, two events can have one time and one place.
    repeat = _IDENTICAL & (
        pl.col("magnitude").eq_missing(pl.col("magnitude_2")) | (pl.col("time").dt.second() > 0)
    )
    # KOERI's codes are only the origin time, and say nothing more.
    # Nor does an id that many rows share, such as 0.
    ids = reports["source_id"].drop_nulls().sort()
    common = ids.filter(ids == ids.shift(4))
    one_id = (
        same("source_id") & ~pl.col("id_is_time") & ~pl.col("source_id").is_in(common.implode())
    )
    revised = (one_id & (pl.col("km") <= 100)) | (pl.col("lists_revisions") & _CLOSE)
    doubled = (pl.col("seconds") <= _CLOSE_SECONDS) & windows.misfit().is_not_null()
    doubled &= _CLOSE | (pl.min_horizontal("magnitude", "magnitude_2") >= 5)
    linked = repeat | revised | (doubled & windows.within_files)
    pairs = near_in_time(reports, 20, same("file") & (linked | doubled))
    links = pairs.filter(linked)
    graph = coo_array(
        (np.ones(links.height), (links["report"], links["report_2"])), shape=(reports.height,) * 2
    )
    return connected_components(graph, directed=False)[1].astype(np.int64), pairs.filter(
        ~linked.fill_null(False)
    )


def across_files(reports: pl.DataFrame, windows: Windows) -> Integers:
    """A label that the reports of one earthquake share. No two of them are from one file.

    The most alike pair is joined first, so that in a dense sequence each event takes its own twin.
    """
    label = np.arange(reports.height)
    if reports["file"].n_unique() == 1:
        return label
    reports = reports.with_columns(report=pl.int_range(pl.len()))
    known_twin = same("agency") & (
        same("source_id") | ((pl.col("km") == 0) & same("magnitude") & (pl.col("seconds") <= 60))
    )
    misfit = pl.coalesce(windows.misfit(), pl.when(known_twin).then(1e6))
    pairs = near_in_time(reports, windows.longest_seconds, ~same("file") & misfit.is_not_null())
    pairs = pairs.with_columns(misfit=misfit, kin=_are_kin())
    allowed = ~pl.col("kin") | (pl.col("seconds") <= _CLOSE_SECONDS) | known_twin
    distinct = set(pairs.filter(~allowed).select("report", "report_2").rows())
    ranked = pairs.filter(allowed).sort(
        ~(same("agency") & same("source_id")), "misfit", "report", "report_2"
    )

    file = reports["file"].to_list()
    members: dict[int, list[int]] = {}
    for pair in ranked.select("report", "report_2").iter_rows():
        ours, theirs = (members.get(each, [each]) for each in pair)
        if not any(
            file[a] == file[b] or (min(a, b), max(a, b)) in distinct for a in ours for b in theirs
        ):
            joined = ours + theirs
            members.update(dict.fromkeys(joined, joined))
    label[list(members)] = [min(joined) for joined in members.values()]
    return label


def _are_kin() -> pl.Expr:
    """Whether a pair's files hold the same solutions, so that a true twin would be very close.

    Reviewed files of one agency do, unless their twins show that it located them anew. Files of
    unknown agencies do if most of their twins are identical.
    """
    both = pl.min_horizontal("file", "file_2"), pl.max_horizontal("file", "file_2")
    close, identical = _CLOSE.sum().over(*both), _IDENTICAL.sum().over(*both)
    relocated = (close - identical >= 20) & (close - identical > 0.1 * close)
    one_stage = pl.col("is_preliminary") == pl.col("is_preliminary_2")
    unknown = pl.col("agency").is_null() & pl.col("agency_2").is_null()
    return (same("agency") & one_stage & ~relocated) | (unknown & (identical > 0.9 * close))
