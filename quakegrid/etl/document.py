"""A file's bytes, and the one place where they become text."""

import codecs
import hashlib
import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from quakegrid.errors import InputError

_HEAD_LINES = 300


def _as_cp1254(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1254", "replace"), error.end


# Turkish letters in cp1254 never form valid UTF-8, so one decoder reads both, even pasted together.
codecs.register_error("quakegrid-cp1254", _as_cp1254)


@dataclass(frozen=True, eq=False)
class Document:
    """`name` is what messages call the file."""

    name: str
    data: bytes

    @classmethod
    def at(cls, path: Path) -> "Document":
        try:
            return cls(path.name, path.read_bytes())
        except FileNotFoundError:
            raise InputError(f"{path}: no such file. Check the path.") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from None

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def encoding(self) -> str:
        start = self.data[:4096]
        if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return "utf-32"
        if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return "utf-16"
        for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high_bytes.count(0) > 0.8 * len(high_bytes):
                return encoding
        return "utf-8"

    def lines(self) -> Iterator[str]:
        """The lines without their endings, whichever system wrote them."""
        errors = "quakegrid-cp1254" if self.encoding == "utf-8" else "replace"
        for line in io.TextIOWrapper(io.BytesIO(self.data), self.encoding, errors):
            yield line.replace("\0", "").strip("\n\x1a\ufeff")

    @cached_property
    def head(self) -> list[str]:
        """The first lines, from which a format is recognised."""
        return list(islice(self.lines(), _HEAD_LINES))

    def text(self) -> str:
        return "\n".join(self.lines())

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")
