"""What a catalog file is, what it covers, and what is suspect about it."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from quakegrid.analytics.seismicity.health.gaps import recording_gaps
from quakegrid.etl.catalogs import events_of
from quakegrid.etl.merging import merge
from quakegrid.model.run import SIMULATED
from quakegrid.model.sources import CatalogFile, notes_of
from quakegrid.model.text import counted

_SHOWN = 5


def description(files: Sequence[CatalogFile]) -> Iterator[str]:
    events, names = events_of(files), [file.source.name for file in files]
    if any(file.source.simulated for file in files):
        yield SIMULATED
    unusable = sum(file.rejected.height for file in files)
    solutions = sum(file.solutions.height for file in files)
    facts = {
        "File": names[0]
        if len(names) == 1
        else f"{len(names)} files, from {min(names)} to {max(names)}",
        "Format": ", ".join(dict.fromkeys(file.source.format for file in files)),
        "Rows": f"{events.height + unusable:,}, of which {unusable:,} cannot be used"
        + (f"; {solutions:,} solutions" if solutions > events.height else ""),
        "Period": "{:%Y-%m-%d %H:%M:%S} to {:%Y-%m-%d %H:%M:%S} UTC".format(
            *events["time"][[0, -1]]
        ),
        "Longitude": _span(events["lon"]),
        "Latitude": _span(events["lat"]),
        "Depth (km)": _span(events["depth_km"]),
        "Magnitude": _span(events["magnitude"]),
        "Scales": _shares(events["magnitude_type"]),
        "Event types": _shares(events["event_type"]),
    }
    yield from (f"{label + ':':13}{text}" for label, text in facts.items())
    for heading, lines in (
        ("Notes", notes_of([f.source for f in files], named=len(files) > 1)),
        ("Suspect", _suspect(files, events)),
    ):
        if listed := [f"  - {line}" for line in lines]:
            yield from (f"{heading}:", *listed)


def _span(values: pl.Series) -> str:
    known = values.drop_nulls().sort()
    return f"{known[0]:g} to {known[-1]:g}" if len(known) else "not given"


def _shares(words: pl.Series) -> str:
    counts = (
        words.fill_null("not given")
        .value_counts()
        .sort("count", words.name, descending=[True, False])
    )
    return ", ".join(f"{word} {count:,}" for word, count in counts.head(8).rows()) + ", ..." * (
        counts.height > 8
    )


def _suspect(files: Sequence[CatalogFile], events: pl.DataFrame) -> Iterator[str]:
    rejected = [
        (file.source.name, *row) for file in files for row in file.rejected.head(_SHOWN).rows()
    ]
    yield from (f"{name}, line {line}: {reason}." for name, line, _, reason in rejected[:_SHOWN])
    yield from (note.replace("Merged", "Loading merges") for note in merge(files).notes[:_SHOWN])
    lon, lat, depth = pl.col("lon"), pl.col("lat"), pl.col("depth_km")
    for condition, least_share, words in (
        (pl.col("magnitude").is_null(), 0, "no magnitude"),
        (depth.is_null(), 0, "no depth"),
        ((lon == 0) & (lat == 0), 0, "the position 0°, 0°"),
        ((lon % 1 == 0) & (lat % 1 == 0), 0.001, "coordinates in whole degrees"),
        (
            depth.is_in([0.0, 5.0, 7.0, 10.0, 33.0]),
            0.15,
            "a depth of exactly 0, 5, 7, 10 or 33 km, probably assigned",
        ),
        (pl.col("time").dt.epoch("ms") % 60_000 == 0, 0.05, "a time without seconds"),
    ):
        if (count := events.select(condition.sum()).item()) > least_share * events.height:
            yield f"{counted(count, 'event')} ({count / events.height:.1%}): {words}."
    if (scales := events["magnitude_type"].drop_nulls().n_unique()) > 1:
        yield f'The magnitudes are on {scales} scales. magnitude = "Mw" in a study brings them to one.'
    gaps = sorted(
        recording_gaps(events["time"].to_numpy()), key=lambda gap: gap.expected, reverse=True
    )
    for gap in sorted(gaps[:_SHOWN]):
        first, last = np.datetime_as_string([gap.start, gap.end], unit="D")
        yield f"No event from {first} to {last}, where about {gap.expected:,.0f} were to be expected."
    if len(gaps) > _SHOWN:
        yield f"There are {len(gaps) - _SHOWN} more such gaps."
