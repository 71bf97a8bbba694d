"""Keeping each step's output, so that a rerun computes only what has changed.

No step lists its inputs. Its context notes what it reads, and its output is used again for as long
as its settings and all those things stay the same.
"""

import logging
import os
import pickle
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar, cast

from quakegrid.db.server.cluster import user_home
from quakegrid.model.fingerprint import code_fingerprint, file_checksum, fingerprint
from quakegrid.pipeline.shelf import Shelf
from quakegrid.pipeline.step import Context, Earlier, Output, Step

log = logging.getLogger(__name__)

T = TypeVar("T")

_DATA = {each.name for each in fields(Context)} - {"executor", "shelf", "earlier"}
Read = tuple[str, Any]
"""Something that a step read: a `field` of the context, a `file`, or `earlier` steps' outputs."""


class _WatchedContext(Context):
    def __getattribute__(self, name: str) -> Any:
        if name in _DATA:
            vars(self).setdefault("fields_read", set()).add(name)
        return super().__getattribute__(name)


@dataclass(eq=False)
class Keeper:
    """The last outputs of one study's steps. With `fresh`, none is used again."""

    study: str
    versions: Mapping[str, str]
    fresh: bool
    reused: list[str] = field(default_factory=list)
    _stamps: dict[Hashable, str] = field(default_factory=dict)

    def value(self, name: str, inputs: object, compute: Callable[[], T]) -> T:
        """`compute()`, which must depend on `inputs` alone."""
        stamp = self._stamp(inputs)
        kept = self._load(name)
        if kept and kept[0] == stamp:
            return cast(T, kept[1])
        self._save(name, (stamp, value := compute()))
        return value

    def output(self, key: str, step: Step, context: Context) -> Output:
        def stamp_of(reads: set[Read]) -> str:
            states = sorted(self._state(read, context) for read in reads)
            return self._stamp((step.model_dump_json(), states))

        stamp, reads, files, output = self._load(key) or ("", set(), [], None)
        if output and stamp == stamp_of(reads):
            self.reused += [key] if output.results else []
        else:
            shelf, earlier = Shelf(context.shelf.folder), Earlier(context.earlier.outputs)
            watched = _WatchedContext(**vars(replace(context, shelf=shelf, earlier=earlier)))
            output, files = step.compute(watched), shelf.kept
            reads = {("field", name) for name in vars(watched).get("fields_read", ())}
            reads |= {("file", name) for name in shelf.asked}
            reads |= {("earlier", wanted) for wanted in earlier.asked}
            self._save(key, (stamp := stamp_of(reads), reads, files, output))
        self._stamps[key] = stamp
        for each in files:
            context.shelf.keep(*each)
        return cast(Output, output)

    def _state(self, read: Read, context: Context) -> str:
        kind, what = read
        if kind == "earlier" and isinstance(what, str):
            return fingerprint((what, context.earlier.rows(what)))
        if kind == "earlier":
            return repr([what, *(self._stamps[key] for key in context.earlier.having(what))])
        if read not in self._stamps:
            value = (
                getattr(context, what) if kind == "field" else _contents(context.shelf.path(what))
            )
            self._stamps[read] = fingerprint((read, value))
        return self._stamps[read]

    def _stamp(self, inputs: object) -> str:
        return fingerprint((code_fingerprint(), self.versions, inputs))

    def _path(self, name: str) -> Path:
        return user_home() / "steps" / fingerprint(self.study)[:16] / f"{name}.pickle"

    def _load(self, name: str) -> Any:
        # A file that is missing, cut short or another release's is only work to do again.
        with suppress(Exception), self._path(name).open("rb") as file:
            return None if self.fresh else pickle.load(file)
        return None

    def _save(self, name: str, value: object) -> None:
        path = self._path(name)
        partial = path.with_suffix(f".{os.getpid()}-{id(self)}")
        try:
            # Loading a pickle runs code, so no one else may write here.
            for folder in (path.parents[1], path.parent):
                folder.mkdir(0o700, parents=True, exist_ok=True)
            with partial.open("wb") as file:
                pickle.dump(value, file, protocol=5)
            partial.replace(path)
        except OSError as error:
            log.debug("%s cannot be kept for the next run: %s", path, error)
        finally:
            with suppress(OSError):
                partial.unlink()


def _contents(path: Path) -> list[tuple[str, str]]:
    """The checksums of a folder's files, or of a file and its companions, such as a .dbf or .prj."""
    try:
        beside = [
            each
            for each in path.parent.iterdir()
            if each.name.lower().startswith(f"{path.stem.lower()}.")
        ]
        return [
            (each.name, file_checksum(each)) for each in sorted({path, *beside, *path.rglob("*")})
        ]
    except OSError as error:
        return [(path.name, str(error))]
