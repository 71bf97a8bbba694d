"""Complete replies, kept as they came. A file's name gives its period and when it was fetched."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

_TIME = "%Y%m%dT%H%M%S"


class Piece(NamedTuple):
    start: datetime
    end: datetime
    fetched: datetime

    @property
    def file_name(self) -> str:
        return "_".join(time.strftime(_TIME) for time in self) + ".reply"


@dataclass(frozen=True)
class Cache:
    """The replies to one search, for any periods."""

    folder: Path

    def pieces(self) -> list[Piece]:
        """The most recently fetched first."""
        names = (
            path.stem.split("_")
            for path in self.folder.glob("????????T??????_*_????????T??????.reply")
        )
        pieces = (Piece(*(datetime.strptime(part, _TIME) for part in parts)) for parts in names)
        return sorted(pieces, key=lambda piece: (piece.fetched, piece.start), reverse=True)

    def read(self, piece: Piece) -> bytes:
        return (self.folder / piece.file_name).read_bytes()

    def add(self, piece: Piece, reply: bytes) -> None:
        """The reply appears whole or not at all, and replaces those that it leaves no use for."""
        older = [each for each in self.pieces() if each != piece]
        partial = self.folder / "partial"
        partial.write_bytes(reply)
        partial.replace(self.folder / piece.file_name)
        newer = [piece]
        for each in older:
            if any(gaps(each.start, each.end, newer)):
                newer.append(each)
            else:
                (self.folder / each.file_name).unlink()


def gaps(
    start: datetime, end: datetime, pieces: list[Piece]
) -> Iterator[tuple[datetime, datetime]]:
    """The parts of the period that no piece covers."""
    for piece in sorted(pieces):
        if start < min(piece.start, end):
            yield start, min(piece.start, end)
        start = max(start, piece.end)
    if start < end:
        yield start, end
