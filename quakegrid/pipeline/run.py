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
from quakegrid.model.text import counted
from quakegrid.pipeline.inputs import Inputs
from quakegrid.pipeline.selecting import select_events
from quakegrid.pipeline.step import Context, Scope
from quakegrid.pipeline.study.defaults import with_limits
from quakegrid.pipeline.study.file import StudyFile
from quakegrid.pipeline.study.keys import Study
from quakegrid.pipeline.zone_table import zone_results

log = logging.getLogger(__name__)

_PACKAGES = ("quakegrid", "numpy", "scipy", "numba", "dask", "polars", "shapely", "pyproj")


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
    picks: Sequence[str] = (),
) -> tuple[int, Study]:
    """Run the study. Returns the stored run's id, and the study with every default filled in."""
    started = datetime.now(UTC)
    with file.blame("region", "cell_degrees"):
        study = with_limits(file.study, inputs.catalog.preferred)
    # Whatever can be wrong with the study shows in this transaction, which then stores nothing.
    with writing(engine) as connection:
        catalog, stored = inputs.store(connection, study.name)
        with file.blame("selection"):
            selected = select_events(connection, study, inputs, catalog, stored.zones_file_id)
        study = _resolved(file, study, selected.scope)
        versions = server_versions(connection)
    notes = (*picks, *inputs.notes(), *selected.notes)
    for note in notes:
        log.info("%s", note)

    scope = selected.scope
    context = Context(**vars(scope), clusters=study.decluster.clusters(scope), executor=executor)
    outputs = [step.compute(context) for _, step in study.steps()]
    mainshocks = counted(int(context.clusters.is_mainshock.sum()), "main shock")
    run = Run(
        study=study.name,
        simulated=inputs.catalog.simulated,
        bounds=Bounds(*scope.region.geometry.bounds),
        summary=selected.summary,
        findings=(
            f'{mainshocks}, by the declustering method "{study.decluster.method}".',
            *(finding for output in outputs for finding in output.findings),
        ),
        seed=study.seed,
        settings=study.model_dump(mode="json", exclude_none=True),
        inputs=tuple(inputs.records()),
        notes=notes,
        versions={name: version(name) for name in _PACKAGES}
        | {"python": platform.python_version()}
        | versions,
        started=started,
        finished=datetime.now(UTC),
    )
    results = [
        selected.accounts,
        *zone_results(context, outputs),
        *(r for o in outputs for r in o.results),
    ]
    event_id = selected.selection.event_id
    events = pl.DataFrame({"event_id": event_id, **vars(context.clusters)})
    members = {area.name: event_id[area.members] for area in scope.zones or [scope.region]}
    with writing(engine) as connection:
        return store_run(connection, run, stored, events, members, results), study


def _resolved(file: StudyFile, study: Study, scope: Scope) -> Study:
    sections: dict[str, object] = {"decluster": study.decluster.resolve(scope)}
    for key, section in study.steps():
        with file.blame(key):
            sections[key] = section.resolve(scope)
    return study.model_copy(update=sections)
