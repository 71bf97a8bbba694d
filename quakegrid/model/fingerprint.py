"""Checksums that tell whether two things would give the same results."""

import hashlib
import pickle
from functools import cache
from pathlib import Path
from types import SimpleNamespace


def fingerprint(value: object) -> str:
    """Values that differ have different ones. Equal values that were built alike share one."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), protocol=4)
    # Without its memo, a pickle does not depend on which equal parts are one object.
    pickler.fast = True
    pickler.dump(value)
    return digest.hexdigest()


def file_checksum(path: Path) -> str:
    """Empty if there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_fingerprint(*parts: str) -> str:
    """Of quakegrid's own source and coefficients, or of some of its packages'."""
    folders = [Path(__file__).parents[1] / part for part in parts or [""]]
    files = (
        each for folder in folders for kind in ("*.py", "*.toml") for each in folder.rglob(kind)
    )
    return fingerprint(sorted(each.read_text("utf-8") for each in files))
