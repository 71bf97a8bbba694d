"""The further files that steps read, and the record of them."""

from dataclasses import dataclass, field
from pathlib import Path

from quakegrid.model.sources import Source


@dataclass(frozen=True)
class Shelf:
    """`folder` is what the study's paths are relative to. `kept` holds each file's role, source and rows."""

    folder: Path
    kept: list[tuple[str, Source, int]] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)

    def path(self, given: str) -> Path:
        self.asked.add(given)
        return self.folder / Path(given).expanduser()

    def keep(self, role: str, source: Source, rows: int) -> None:
        if (role, source, rows) not in self.kept:
            self.kept.append((role, source, rows))
