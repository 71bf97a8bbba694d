"""Creating, starting and stopping the private cluster."""

import json
import logging
import os
import secrets
import shutil
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import platformdirs
import psycopg
from filelock import FileLock

from quakegrid.db.server import binaries, debian
from quakegrid.db.server.account import Account
from quakegrid.db.server.binaries import Binaries
from quakegrid.errors import QuakegridError

log = logging.getLogger(__name__)

_NAME = "quakegrid"
_USUAL_PORT = 54329
_FOLDER_FOR_ROOT = Path("/var/lib/quakegrid")
# GMT is built in, where UTC needs the system's time zone files. Socket paths stop at 107 bytes.
_SETTINGS = """
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
timezone = 'GMT'
log_timezone = 'GMT'
jit = off
work_mem = 32MB
maintenance_work_mem = 128MB
max_wal_size = 2GB
"""


def user_home() -> Path:
    """Where the private database and the downloads are kept."""
    home = os.environ.get("QUAKEGRID_HOME") or platformdirs.user_data_dir(_NAME, appauthor=False)
    return Path(home).expanduser().absolute()


@dataclass(frozen=True)
class _State:
    """What `server.json` holds. `folder` is relative to the home unless it had to be elsewhere."""

    folder: str
    port: int
    password: str
    account: str | None


@dataclass(frozen=True)
class Cluster:
    """The server whose settings and password are kept in `home`."""

    home: Path

    @classmethod
    def of_user(cls) -> "Cluster":
        return cls(user_home())

    @property
    def data(self) -> Path | None:
        """The cluster's data folder, if there is one yet."""
        state = self._state()
        return self._data(state) if state and self._data(state).exists() else None

    @property
    def running_port(self) -> int | None:
        state = self._state()
        return state.port if state and self._is_running(state) else None

    @property
    def unpacked_programs(self) -> Binaries | None:
        state = self._state()
        return debian.unpacked(self.home / state.folder / "programs") if state else None

    def start(self) -> str:
        """Set up and start the server as far as that is needed, and return its URL."""
        with self._locked():
            state = self._state() or self._save(self._first_state())
            if not self._is_running(state):
                programs = self._programs(state)
                if not self._data(state).exists():
                    self._create(state, programs)
                state = self._launch(state, programs)
            with psycopg.connect(_url(state, "postgres"), autocommit=True) as connection:
                if not connection.execute(
                    "SELECT FROM pg_database WHERE datname = %s", [_NAME]
                ).rowcount:
                    connection.execute(f"CREATE DATABASE {_NAME}")
        return _url(state, _NAME)

    def stop(self) -> bool:
        """Stop the server, and say whether it was running."""
        if self.data is None:
            return False
        with self._locked():
            state = self._state()
            if state is None or not self._is_running(state):
                return False
            self._call(
                state,
                self._programs(state),
                "pg_ctl",
                "stop",
                "-w",
                "-m",
                "fast",
                "-D",
                self._data(state),
            )
        return True

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            self.home.mkdir(parents=True, exist_ok=True)
            with FileLock(self.home / "server.lock"):
                yield
        except OSError as error:
            raise QuakegridError(
                f"The private database in {self.home} cannot be used: {error}. "
                "Set QUAKEGRID_HOME to a folder that you can write to."
            ) from error

    def _state(self) -> _State | None:
        path = self.home / "server.json"
        try:
            return _State(**json.loads(path.read_text("utf-8")))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, TypeError) as error:
            raise QuakegridError(
                f"{path} cannot be read: {error}. Run as the user who owns it, restore it from a "
                "backup, or set QUAKEGRID_HOME to a new folder."
            ) from error

    def _save(self, state: _State) -> _State:
        partial = self.home / "server.json.partial"
        _write_private(partial, json.dumps(asdict(state), indent=2))
        partial.replace(self.home / "server.json")
        return state

    def _first_state(self) -> _State:
        account, folder = Account.for_server(), "server"
        if not account.can_reach(self.home):
            _FOLDER_FOR_ROOT.mkdir(parents=True, exist_ok=True)
            _FOLDER_FOR_ROOT.chmod(0o755)
            folder = str(_FOLDER_FOR_ROOT / secrets.token_hex(4))
            log.info(
                "PostgreSQL will not run as root, and the user %s cannot enter %s, so the data go in %s.",
                *(account.name, self.home, folder),
            )
        return _State(folder, _USUAL_PORT, secrets.token_urlsafe(24), account.name)

    def _data(self, state: _State) -> Path:
        return self.home / state.folder / "cluster" / "data"

    def _is_running(self, state: _State) -> bool:
        # After a crash the pid file is still there, and the port may be another program's.
        if not (self._data(state) / "postmaster.pid").exists():
            return False
        try:
            psycopg.connect(_url(state, "postgres"), connect_timeout=10).close()
        except psycopg.OperationalError as error:
            return "too many clients" in str(error)
        return True

    def _programs(self, state: _State) -> Binaries:
        """Installed programs if there are any, else unpacked ones, of the data's major version."""
        version = self._data(state) / "PG_VERSION"
        major = int(version.read_text()) if version.exists() else None
        folder, account = self.home / state.folder, Account.for_server(state.account)
        folder.mkdir(parents=True, exist_ok=True)
        folder.chmod(0o755)
        for each in binaries.installed():
            if major in (None, each.major) and account.can_reach(each.folder):
                return each
        if debian.can_unpack():
            root = folder / "programs"
            programs = debian.unpacked(root)
            if programs is None or major not in (None, programs.major):
                log.info("Fetching PostgreSQL and PostGIS into %s. Nothing is installed.", root)
                debian.unpack(root, major)
                programs = debian.unpacked(root)
            if programs:
                return programs
        version_needed = major or f"{binaries.OLDEST_MAJOR} or later"
        raise QuakegridError(
            f"quakegrid needs PostgreSQL {version_needed} with PostGIS, and found none. "
            f"Install it: {binaries.install_command()}\nOr use a server that you have: --database URL"
        )

    def _create(self, state: _State, programs: Binaries) -> None:
        data, account = self._data(state), Account.for_server(state.account)
        log.info("Creating the private database in %s.", data)
        partial, password = data.with_name("data.partial"), data.with_name("password")
        shutil.rmtree(partial, ignore_errors=True)
        data.parent.mkdir(mode=0o700, exist_ok=True)
        _write_private(password, state.password)
        account.take(data.parent)
        account.take(password)
        try:
            self._call(
                *(state, programs, "initdb", "-D", partial, "-U", _NAME, "-E", "UTF8"),
                *("--auth=scram-sha-256", f"--pwfile={password}"),
                "--locale=C.UTF-8" if sys.platform == "linux" else "--locale=C",
            )
        finally:
            password.unlink()
        with (partial / "postgresql.conf").open("a") as settings:
            settings.write(_SETTINGS)
        partial.rename(data)

    def _launch(self, state: _State, programs: Binaries) -> _State:
        data, account = self._data(state), Account.for_server(state.account)
        journal = data.with_name("server.log")
        # Another program can take a port between our finding it free and the server binding it.
        # After a crash, the old server's processes take a moment to end.
        for pause_seconds in (0, 0.5, 1, 2, 4):
            time.sleep(pause_seconds)
            _clear_zombies_lock(data / "postmaster.pid")
            port = _free_port(state.port)
            command: list[str | Path] = [programs.folder / "pg_ctl", "start", "-w", "-t", "600"]
            command += ["-D", data, "-l", journal, "-o", f"-p {port}"]
            if account.run(command, programs.environment, detach=True).returncode == 0:
                log.info(
                    "Started the private database on 127.0.0.1:%d. It stays up until `quakegrid db stop`.",
                    port,
                )
                return self._save(replace(state, port=port))
        last_lines = (
            journal.read_text(errors="replace").splitlines()[-4:] if journal.exists() else []
        )
        raise QuakegridError(
            "\n".join([f"The private database did not start. {journal} ends:", *last_lines])
        )

    def _call(
        self, state: _State, programs: Binaries, program: str, *arguments: str | Path
    ) -> None:
        account = Account.for_server(state.account)
        done = account.run([programs.folder / program, *arguments], programs.environment)
        if done.returncode:
            raise QuakegridError(f"PostgreSQL's {program} failed:\n{done.stdout.strip()}")


def _url(state: _State, database: str) -> str:
    # The server offers no TLS on loopback, whatever the user's PGSSLMODE asks of others.
    return (
        f"postgresql://{_NAME}:{state.password}@127.0.0.1:{state.port}/{database}?sslmode=disable"
    )


def _clear_zombies_lock(lock: Path) -> None:
    """In a container, nothing may ever reap a killed server, and PostgreSQL takes it for alive."""
    with suppress(OSError, ValueError, IndexError):
        status = Path(f"/proc/{int(lock.read_text().split()[0])}/status").read_text()
        if "State:\tZ" in status:
            lock.unlink()


def _free_port(preferred: int) -> int:
    with socket.socket() as probe:
        if sys.platform != "win32":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with suppress(OSError):
            probe.bind(("127.0.0.1", preferred))
            return preferred
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _write_private(path: Path, text: str) -> None:
    path.unlink(missing_ok=True)
    path.touch(mode=0o600)
    path.write_text(text, "utf-8")
