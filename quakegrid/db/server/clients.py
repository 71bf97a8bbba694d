"""Running pg_dump, pg_restore and psql."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from psycopg.conninfo import conninfo_to_dict, make_conninfo

from quakegrid.db.server import binaries
from quakegrid.db.server.binaries import Binaries
from quakegrid.db.server.cluster import Cluster
from quakegrid.errors import QuakegridError


@dataclass(frozen=True)
class Clients:
    """Programs that suit a server. The password stays out of `dbname`, where others could see it."""

    programs: Binaries
    dbname: str
    password: str | None

    @classmethod
    def for_server(cls, address: str, major: int) -> "Clients":
        """The oldest that will do, since newer ones write SQL that the server may not know."""
        found = [*filter(None, [Cluster.of_user().unpacked_programs]), *binaries.with_clients()]
        fitting = [
            each for each in found if each.major >= major and binaries.has_clients(each.folder)
        ]
        if not fitting:
            raise QuakegridError(
                f"This needs pg_dump, pg_restore and psql of PostgreSQL {major}, and found none. "
                f"Install them (on Debian and Ubuntu, postgresql-client-{major}), or name their "
                "folder in QUAKEGRID_POSTGRES_BIN."
            )
        keys: dict[str, Any] = conninfo_to_dict(address)
        password = keys.pop("password", None)
        return cls(min(fitting, key=lambda each: each.major), make_conninfo(**keys), password)

    def start(
        self, program: str, *arguments: str | Path, **streams: Any
    ) -> subprocess.Popen[bytes]:
        secret = {} if self.password is None else {"PGPASSWORD": self.password}
        usual = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        streams = usual | streams
        environment = {**os.environ, "LC_ALL": "C", **self.programs.environment, **secret}
        return subprocess.Popen(
            [self.programs.folder / program, *arguments], env=environment, **streams
        )

    def run(self, program: str, *arguments: str | Path, **streams: Any) -> str:
        """What it printed. A failure raises `ProgramError`."""
        with self.start(program, *arguments, **streams) as process:
            return finish(process)


class ProgramError(QuakegridError):
    """What one of PostgreSQL's programs said when it failed."""


def finish(process: subprocess.Popen[bytes], last_input: bytes | None = None) -> str:
    out, error = (
        each.decode(errors="replace") if each else "" for each in process.communicate(last_input)
    )
    if process.returncode:
        raise ProgramError(error.strip().partition("\n")[0] or "it was cut off")
    return out
