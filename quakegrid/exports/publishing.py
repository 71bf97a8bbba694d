"""Replacing a folder's files only once their successors are whole, and never a user's own."""

import itertools
import json
import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from quakegrid.errors import InputError, QuakegridError
from quakegrid.model.fingerprint import file_checksum

log = logging.getLogger(__name__)

_OWN = ".quakegrid"
# The checksums of the files that are in place, and of those that are on their way there.
_PLACED, _COMING = "files.json", "coming.json"


def check_writable(folder: Path) -> None:
    existing = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        problem = "cannot be written to" if existing.is_dir() else "is not a folder"
        raise InputError(f"{existing} {problem}. Choose another place with --out.")


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty folder to write into. If all goes well, its files then move into `folder`."""
    own, stage = folder / _OWN, folder / _OWN / "stage"
    try:
        own.mkdir(parents=True, exist_ok=True)
        with FileLock(own / "lock"):
            if (own / _COMING).exists():
                _move_in(folder)
            shutil.rmtree(stage, ignore_errors=True)
            stage.mkdir()
            try:
                yield stage
            except BaseException:
                shutil.rmtree(stage, ignore_errors=True)
                raise
            files = {
                p.relative_to(stage).as_posix(): file_checksum(p)
                for p in stage.rglob("*")
                if p.is_file()
            }
            (own / "partial.json").write_text(json.dumps(files, indent=0, sort_keys=True), "utf-8")
            (own / "partial.json").replace(own / _COMING)
            _move_in(folder)
    except OSError as error:
        raise QuakegridError(
            f"The files cannot be written to {folder}: {error.strerror or error}. The run is stored. "
            "Free some space or close the files in other programs, then use `quakegrid export`."
        ) from error


def _move_in(folder: Path) -> None:
    """Can be run again from wherever it was cut off."""
    own = folder / _OWN
    placed, coming = _checksums(own / _PLACED), _checksums(own / _COMING)
    for name, checksum in coming.items():
        staged, target = own / "stage" / name, folder / name
        if staged.exists():
            if target.exists() and file_checksum(target) not in (placed.get(name), checksum):
                _keep_aside(target)
            target.parent.mkdir(parents=True, exist_ok=True)
            staged.replace(target)
    for name in placed.keys() - coming.keys():
        stale = folder / name
        if (
            stale.resolve().is_relative_to(folder.resolve())
            and file_checksum(stale) == placed[name]
        ):
            stale.unlink()
            with suppress(OSError):
                os.removedirs(stale.parent)
    (own / _COMING).replace(own / _PLACED)
    shutil.rmtree(own / "stage", ignore_errors=True)


def _keep_aside(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in itertools.count(1))
    kept = path.rename(next(name for name in names if not name.exists()))
    log.warning("%s is not as quakegrid wrote it, so it is kept as %s.", path, kept.name)


def _checksums(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_text("utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        return {}
