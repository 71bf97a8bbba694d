"""The account that runs the server. PostgreSQL refuses to run as root."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Account:
    """The current user, or with `ids` the unprivileged user and group that root hands over to."""

    name: str | None = None
    ids: tuple[int, int] | None = None

    @classmethod
    def for_server(cls, name: str | None = None) -> "Account":
        if sys.platform == "win32" or os.geteuid() != 0:
            return cls()
        import pwd

        users = {user.pw_name: user for user in pwd.getpwall()}
        user = users.get(name or "postgres") or pwd.getpwnam("nobody")
        return cls(user.pw_name, (user.pw_uid, user.pw_gid))

    def can_reach(self, folder: Path) -> bool:
        return self.ids is None or self.run(["test", "-x", folder], {}).returncode == 0

    def take(self, path: Path) -> None:
        if self.ids:
            shutil.chown(path, *self.ids)

    def run(
        self, command: list[str | Path], environment: Mapping[str, str], *, detach: bool = False
    ) -> subprocess.CompletedProcess[str]:
        """With `detach`, whatever the command starts outlives this process and its terminal."""
        options: dict[str, Any] = {}
        if self.ids:
            options |= {"user": self.ids[0], "group": self.ids[1], "extra_groups": []}
        if detach and sys.platform == "win32":
            options["creationflags"] = (
                subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
            )
        elif detach:
            options["start_new_session"] = True
        # The user's own PG* settings are meant for other servers.
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("PG")}
        return subprocess.run(
            command,
            cwd=Path.cwd().anchor,
            env={**inherited, "LC_ALL": "C", **environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL if detach else subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            **options,
        )
