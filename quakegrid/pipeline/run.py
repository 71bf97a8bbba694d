"""One run of a study, from its inputs to its stored results."""

import logging
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import polars as pl
import sqlalchemy as sa

from quakegrid.analytics.parallel import Executor
from quakegrid.db.connection import server_versions, writing
from quakegrid.db.runs import store_run
from quakegrid.model import Bounds
from quakegrid.model.run import Run
from quakegrid.model.sources import notes_of
from quakegrid.pipeline.diagnosis import diagnose
from quakegrid.pipeline.inputs import Inputs, record
from quakegrid.pipeline.reuse import Keeper
from quakegrid.pipeline.scope import Scope
from quakegrid.pipeline.selecting import select_events
from quakegrid.pipeline.shelf import Shelf
from quakegrid.pipeline.step import Context
from quakegrid.pipeline.study.defaults import with_limits
from quakegrid.pipeline.study.file import StudyFile
from quakegrid.pipeline.study.keys import Study
from quakegrid.pipeline.zone_table import zone_results

log = logging.getLogger(__name__)

_PACKAGES = (
    "quakegrid",
    "numpy",
    "scipy",
    "numba",
    "dask",
    "polars",
    "shapely",
    "pyproj",
    "rasterio",
    "pyogrio",
)


@dataclass(frozen=True)
class Finished:
    """A stored run, the folder of its files, and the study file if one was written for it."""

    run: Run
    folder: Path
    study_file: Path | None = None


def compute(
    engine: sa.Engine,
    file: StudyFile,
    inputs: Inputs,
    executor: Executor,
    picks: Sequence[str],
    *,
    fresh: bool,
) -> tuple[int, Study]:
    """Run the study. Returns the stored run's id, and the study with every default filled in."""
    started = datetime.now(UTC)
    with file.blame("region", "cell_degrees"):
        study = with_limits(file.study, inputs.catalog.preferred)
    # Whatever can be wrong with the study shows in this transaction, which then stores nothing.
    with writing(engine) as connection:
        catalog, stored = inputs.store(connection, study.name)
        with file.blame("selection"):
            selected = select_events(
                connection, study, inputs, catalog, stored.zones_file_id, executor
            )
        study = _resolved(file, study, selected.scope)
        versions = server_versions(connection)
    notes = (*picks, *inputs.notes(), *selected.notes)
    for note in notes:
        log.info("%s", note)

    scope = selected.scope
    packages = {name: version(name) for name in _PACKAGES} | {"python": platform.python_version()}
    keeper = Keeper(study.name, packages, fresh)
    context = _analysed(file, study, scope, executor, keeper)
    clusters, outputs = context.clusters, list(context.earlier.outputs.values())
    if keeper.reused:
        log.info(
            "Unchanged since the last run, so not computed again: %s.", ", ".join(keeper.reused)
        )
    later_notes = list(notes_of([source for _, source, _ in context.shelf.kept]))
    for note in later_notes:
        log.info("%s", note)
    run = Run(
        study=study.name,
        simulated=inputs.catalog.simulated,
        bounds=Bounds(*scope.region.geometry.bounds),
        summary=selected.summary,
        findings=tuple(finding for output in outputs for finding in output.findings),
        seed=study.seed,
        settings=study.model_dump(mode="json", exclude_none=True),
        inputs=(*inputs.records(), *(record(*each) for each in context.shelf.kept)),
        notes=(*notes, *later_notes),
        versions=packages | versions,
        started=started,
        finished=datetime.now(UTC),
    )
    results = [
        selected.accounts,
        *zone_results(context, outputs),
        *(r for o in outputs for r in o.results),
    ]
    # What is wrong with the catalog is told first.
    results.sort(key=lambda result: not result.group.startswith("Catalog"))
    event_id = selected.selection.event_id[scope.selected]
    events = pl.DataFrame(
        {"event_id": event_id, **vars(clusters), "is_probable_blast": context.diagnosis.blasts}
    )
    members = {area.name: event_id[area.members] for area in scope.zones or [scope.region]}
    with writing(engine) as connection:
        return store_run(connection, run, stored, events, members, results), study


def _analysed(
    file: StudyFile, study: Study, scope: Scope, executor: Executor, keeper: Keeper
) -> Context:
    with file.blame("decluster"):
        clusters = keeper.value(
            "clusters",
            (scope.events, study.decluster.model_dump_json(exclude={"compare"})),
            lambda: study.decluster.clusters(scope.events, executor),
        )
    diagnosis = diagnose(scope, clusters.is_mainshock, dict(study.completeness.periods), executor)
    context = Context.of(
        scope, clusters=clusters, diagnosis=diagnosis, executor=executor, shelf=Shelf(file.folder)
    )
    for key, step in study.steps():
        with file.blame(key):
            context.earlier.outputs[key] = keeper.output(key, step, context)
    return context


def _resolved(file: StudyFile, study: Study, scope: Scope) -> Study:
    sections = {}
    for key, section in study.steps():
        with file.blame(key):
            sections[key] = section.resolve(scope)
    return study.model_copy(update=sections)
