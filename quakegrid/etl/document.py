"""A file's bytes, and the one place where they become text."""

import codecs
import hashlib
import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, islice
from pathlib import Path
from typing import IO

from quakegrid.errors import InputError
from quakegrid.etl import limits

_HEAD_CHARACTERS, _HEAD_LINES = 2**18, 300


class NotACatalogError(InputError):
    """No reader recognises the file."""


def _as_cp1254(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1254", "replace"), error.end


# Turkish letters in cp1254 never form valid UTF-8, so one decoder reads both, even pasted together.
codecs.register_error("quakegrid-cp1254", _as_cp1254)


@dataclass(frozen=True, eq=False)
class Document:
    """`name` is what messages call the file. One made from another keeps that `original`'s checksum."""

    name: str
    open: Callable[[], IO[bytes]]
    original: "Document | None" = None

    @classmethod
    def at(cls, path: Path) -> "Document":
        try:
            if not path.is_file() and not path.is_dir() and path.exists():
                # A pipe can be read only once.
                return cls.of(path.name, cls(path.name, lambda: path.open("rb")).data())
            path.open("rb").close()
        except FileNotFoundError:
            raise InputError(f"{path}: no such file. Check the path.") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
        return cls(path.name, lambda: path.open("rb"))

    @classmethod
    def of(cls, name: str, data: bytes) -> "Document":
        return cls(name, partial(io.BytesIO, data))

    def with_lines(self, lines: Iterable[str]) -> "Document":
        return replace(Document.of(self.name, "\n".join(lines).encode()), original=self)

    @cached_property
    def start(self) -> bytes:
        """The first bytes, from which a binary format is recognised."""
        with self.open() as file:
            return file.read(4096)

    @cached_property
    def sha256(self) -> str:
        if self.original:
            return self.original.sha256
        digest = hashlib.sha256()
        for block in self._blocks(limits.FILE_BYTES):
            digest.update(block)
        return digest.hexdigest()

    def data(self) -> bytes:
        return b"".join(self._blocks(limits.BYTES_AT_ONCE))

    def check_size(self, size: int, most: int) -> None:
        if size > most:
            raise self.error(
                f"it holds more than {most / 2**30:g} GB. Split it by date or by area."
            )

    def _blocks(self, most: int) -> Iterator[bytes]:
        size = 0
        with self.open() as file:
            while block := file.read(2**20):
                self.check_size(size := size + len(block), most)
                yield block

    @cached_property
    def encoding(self) -> str:
        start = self.start
        if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return "utf-32"
        if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return "utf-16"
        for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high_bytes.count(0) > 0.8 * len(high_bytes):
                return encoding
        return "utf-8"

    def pieces(self, size: int = 2**20) -> Iterator[str]:
        """The text, piece by piece, with `\\n` ending its lines whichever system wrote them."""
        errors = "quakegrid-cp1254" if self.encoding == "utf-8" else "replace"
        with io.TextIOWrapper(self.open(), self.encoding, errors) as file:
            while piece := file.read(size):
                yield piece.replace("\0", "").replace("\x1a", "").replace("\ufeff", "")

    def lines(self) -> Iterator[str]:
        """Counted first, so that too many are refused before any is kept."""
        counts = accumulate(
            block.count(b"\n") or block.count(b"\r") for block in self._blocks(limits.FILE_BYTES)
        )
        if any(count > limits.LINES for count in counts):
            raise self.error(f"it has more than {limits.LINES:,} lines. Split it by date.")
        rest, count = "", 0
        for piece in self.pieces():
            *whole, rest = (rest + piece).split("\n")
            if max(map(len, [*whole, rest])) > limits.LINE_CHARACTERS:
                count += next(
                    k for k, line in enumerate([*whole, rest]) if len(line) > limits.LINE_CHARACTERS
                )
                raise self.error(
                    f"the line has over {limits.LINE_CHARACTERS:,} characters. Is this a table?",
                    count + 1,
                )
            yield from whole
            count += len(whole)
        if rest:
            yield rest

    @cached_property
    def opening(self) -> str:
        """The start of the text, from which a format is recognised."""
        return next(self.pieces(_HEAD_CHARACTERS), "")

    @cached_property
    def head(self) -> list[str]:
        return list(islice(self.opening.split("\n"), _HEAD_LINES))

    def text(self) -> str:
        return "".join(Document.of(self.name, self.data()).pieces())

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")
