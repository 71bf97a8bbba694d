"""What the routes read, through the read-only role. A run never changes, so what is read of it is kept."""

from collections.abc import Mapping
from functools import lru_cache
from threading import Lock
from typing import Any

import sqlalchemy as sa
from psycopg.conninfo import make_conninfo

from quakegrid.db import connection
from quakegrid.db.results import read_results
from quakegrid.db.runs import read_run
from quakegrid.model import Raster, Result
from quakegrid.model.run import Run
from quakegrid.service.guard import NotFoundError
from quakegrid.service.ogc import STATEMENT_SECONDS


class Store:
    def __init__(self, keys: Mapping[str, str]) -> None:
        address = make_conninfo(
            "", **{**keys, "options": f"-c statement_timeout={STATEMENT_SECONDS}s"}
        )
        self.engine = connection.engine_for(address, kept_open=8)
        self.run, self._result, self._lock = (
            lru_cache(32)(self._read_run),
            lru_cache(128)(self._read_result),
            Lock(),
        )

    def rows(self, query: str, **values: Any) -> list[dict[str, Any]]:
        with self.engine.connect() as session:
            return [dict(each) for each in session.execute(sa.text(query), values).mappings()]

    def run_id(self, study: str) -> int:
        for row in self.rows(
            "SELECT run_id FROM quakegrid.studies WHERE study = :study", study=study
        ):
            return int(row["run_id"])
        raise NotFoundError(f'There is no study "{study}".')

    def result(self, run_id: int, name: str) -> Result:
        # Many tiles ask for a raster at once, and one reading serves them all.
        with self._lock:
            return self._result(run_id, name)

    def raster(self, run_id: int, name: str) -> Raster:
        if isinstance(found := self.result(run_id, name), Raster):
            return found
        raise NotFoundError(f'"{name}" is not a raster.')

    def _read_run(self, run_id: int) -> Run:
        with connection.reading(self.engine) as transaction:
            return read_run(transaction, run_id)

    def _read_result(self, run_id: int, name: str) -> Result:
        with connection.reading(self.engine) as transaction:
            for each in read_results(transaction, run_id, name):
                return each
        raise NotFoundError(f'The study has no result "{name}".')
