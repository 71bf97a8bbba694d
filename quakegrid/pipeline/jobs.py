"""The jobs that the commands do, for use from Python too."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path

import sqlalchemy as sa

from quakegrid.analytics.parallel import Executor, Progress, cluster_client, no_progress
from quakegrid.db import catalogs, connection
from quakegrid.db.runs import latest_run_id, read_stored_run
from quakegrid.etl.catalogs import read_catalog_files
from quakegrid.etl.format import DateOrder
from quakegrid.etl.merging import merge
from quakegrid.exports.folder import write_folder
from quakegrid.exports.publishing import check_writable
from quakegrid.model.sources import MergedCatalog
from quakegrid.model.text import file_name
from quakegrid.pipeline.inputs import gather, read_files
from quakegrid.pipeline.run import Finished, compute
from quakegrid.pipeline.study.file import StudyFile
from quakegrid.pipeline.study.suggestion import suggested, write_study

log = logging.getLogger(__name__)

AnyPath = str | PathLike[str]


def run_study(
    study: AnyPath,
    *,
    out: AnyPath | None = None,
    database: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Finished:
    """Load, compute, store and export the study in a TOML file.

    `out` is by default `out/NAME`, and `database` the private one.
    """
    executor = Executor(workers=workers, progress=progress)
    return _run(StudyFile.at(Path(study)), out, database, scheduler, executor, pick=False)


def run_catalog(
    files: Iterable[AnyPath],
    *,
    zones: AnyPath | None = None,
    faults: AnyPath | None = None,
    name: str | None = None,
    time_zone: str | None = None,
    date_order: DateOrder | None = None,
    out: AnyPath | None = None,
    database: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Finished:
    """As `run_study`, with settings that are picked from the data and written out as a study."""
    layers = {key: str(path) for key, path in (("zones", zones), ("faults", faults)) if path}
    file = _study_of(files, name, time_zone, date_order, region=layers)
    return _run(
        file, out, database, scheduler, Executor(workers=workers, progress=progress), pick=True
    )


def load_catalog(
    files: Iterable[AnyPath],
    *,
    catalog: str,
    time_zone: str | None = None,
    date_order: DateOrder | None = None,
    database: str | None = None,
) -> MergedCatalog:
    """Add the files to the catalog of that name. A file that it already has adds nothing."""
    section = _study_of(files, catalog, time_zone, date_order).study.catalog
    new = [
        each
        for entry in section.files
        for each in read_catalog_files(Path(entry.file), entry.options)
    ]
    with connection.database(database) as engine, connection.writing(engine) as transaction:
        by_content = {
            each.source.sha256: each
            for each in (*catalogs.loaded_files(transaction, catalog), *new)
        }
        merged = merge(list(by_content.values()))
        catalogs.store_catalog(transaction, catalog, merged, of_study=False)
    for each in new:
        for note in each.source.notes:
            log.info("%s: %s", each.source.name, note)
    return merged


def export_study(
    study: str,
    *,
    out: AnyPath | None = None,
    database: str | None = None,
    progress: Progress = no_progress,
) -> Finished:
    """Rebuild every file of a study's latest run from the database alone."""
    folder = _folder(out, study)
    with connection.database(database) as engine:
        with connection.reading(engine) as transaction:
            run_id = latest_run_id(transaction, study)
        return _export(engine, run_id, folder, progress)


def _study_of(
    files: Iterable[AnyPath],
    name: str | None,
    time_zone: str | None,
    date_order: str | None,
    **more: object,
) -> StudyFile:
    entries = [
        {"file": str(each), "time_zone": time_zone, "date_order": date_order} for each in files
    ]
    stem = Path(str(entries[0]["file"])).stem if entries else "study"
    return StudyFile.of(
        {"name": stem if name is None else name, "catalog": {"files": entries}, **more}
    )


def _run(
    file: StudyFile,
    out: AnyPath | None,
    url: str | None,
    scheduler: str | None,
    executor: Executor,
    *,
    pick: bool,
) -> Finished:
    folder = _folder(out, file.study.name)
    read = read_files(file)
    with cluster_client(scheduler) as client, connection.database(url) as engine:
        with connection.reading(engine) as transaction:
            inputs = gather(transaction, file, read)
        picks: list[str] = []
        if pick:
            zones = inputs.zones.features if inputs.zones else ()
            study, picks = suggested(file.study, inputs.catalog.preferred, zones)
            file = replace(file, study=study)
        run_id, resolved = compute(engine, file, inputs, replace(executor, client=client), picks)
        finished = _export(engine, run_id, folder, executor.progress)
    return (
        replace(finished, study_file=write_study(file.study, resolved, picks, folder))
        if pick
        else finished
    )


def _folder(out: AnyPath | None, study: str) -> Path:
    folder = Path("out", file_name(study)) if out is None else Path(out)
    check_writable(folder)
    return folder


def _export(engine: sa.Engine, run_id: int, folder: Path, progress: Progress) -> Finished:
    with connection.reading(engine) as transaction:
        run, results = read_stored_run(transaction, run_id)
    write_folder(run, results, folder, progress)
    return Finished(run, folder)
