"""Comparing and pruning stored runs."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from quakegrid.db import connection, history
from quakegrid.db.results import read_results
from quakegrid.db.runs import latest_run_id, read_run
from quakegrid.errors import InputError
from quakegrid.model import Raster, Result, Table
from quakegrid.model.run import Run


def compare_runs(first: int, second: int, *, database: str | None = None) -> list[str]:
    """A line for each setting, input, version and result of the region that differs."""
    with connection.database(database) as engine, connection.reading(engine) as transaction:
        old, new = (dict(_facts(read_run(transaction, each))) for each in (first, second))
        before, after = (
            {r.name: r for r in read_results(transaction, each) if not getattr(r, "zone", None)}
            for each in (first, second)
        )
    lines = [
        f"{key}: {old.get(key, 'none')} → {new.get(key, 'none')}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    changes = ((name, _change(before.get(name), after.get(name))) for name in before | after)
    return lines + [f"{name}: {change}" for name, change in changes if change]


def prune_runs(
    study: str | None = None, *, keep: int = 1, database: str | None = None
) -> list[int]:
    """Delete all but the last runs of one study or of each, and return the ids that went.

    With 0, a study goes.
    """
    if keep < (study is None):
        raise InputError("To keep no run, name the study.")
    with connection.database(database) as engine, connection.writing(engine) as transaction:
        if study is not None:
            latest_run_id(transaction, study)
        return history.prune(transaction, study, keep)


def _facts(run: Run) -> Iterator[tuple[str, str]]:
    def flat(name: str, value: Any) -> Iterator[tuple[str, str]]:
        if isinstance(value, dict):
            yield from (
                each
                for key, inner in value.items()
                for each in flat(f"{name}.{key}".lstrip("."), inner)
            )
        else:
            yield name, json.dumps(value, ensure_ascii=False)

    yield from flat("", run.settings)
    yield from ((f"input {each.file}", each.sha256[:12]) for each in run.inputs)
    yield from ((f"version of {name}", version) for name, version in run.versions.items())


def _change(before: Result | None, after: Result | None) -> str:
    if isinstance(before, Table) and isinstance(after, Table):
        rows = f"{before.data.height:,} → {after.data.height:,} rows"
        return (
            ""
            if before.data.equals(after.data)
            else "other values"
            if before.data.height == after.data.height
            else rows
        )
    if not (isinstance(before, Raster) and isinstance(after, Raster)):
        return f"only in the {'first' if before else 'second'}"
    if before.grid != after.grid:
        return "another grid"
    old, new = before.bands[0].values, after.bands[0].values
    if np.array_equal(old, new, equal_nan=True):
        return ""
    change, blanks = (
        (new - old)[np.isfinite(new - old)],
        f"{np.isfinite(old).sum():,} → {np.isfinite(new).sum():,} cells with a value",
    )
    return (
        f"{change.mean():+.3g} on average, from {change.min():+.3g} to {change.max():+.3g}; {blanks}"
        if len(change)
        else blanks
    )
