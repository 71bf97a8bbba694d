"""From what a user names to the files inside it: globs, folders, archives and workbooks."""

import bz2
import glob
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any

from quakegrid.errors import InputError
from quakegrid.etl.document import MOST_BYTES_AT_ONCE, Document
from quakegrid.etl.tables import workbook

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_DEEPEST, _MOST_MEMBERS = 4, 10_000


def paths_at(path: Path) -> list[Path]:
    """The file itself, the files under a folder, or the matches of a glob."""
    if path.is_dir():
        inside = (
            each
            for each in path.rglob("*")
            if each.is_file() and not _is_clutter(each.relative_to(path))
        )
        found = [each for each in inside if each.suffix.lower() not in _SHAPEFILE_PARTS[1:]]
    elif path.exists() or not glob.has_magic(str(path)):
        return [path]
    else:
        # Folders that exist are taken as they are named, brackets and all.
        root = next(each for each in path.parents if each.is_dir())
        found = [file for each in root.glob(str(path.relative_to(root))) for file in paths_at(each)]
    if not found:
        raise InputError(f"{path}: there is no file there. Check the path.")
    return sorted(set(found))


def document_at(path: Path) -> Document:
    if path.suffix.lower() != ".shp" or not path.exists():
        return Document.at(path)
    bundle = io.BytesIO()
    with zipfile.ZipFile(bundle, "w") as archive:
        for part in sorted(path.parent.iterdir()):
            if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE_PARTS:
                archive.writestr(zipfile.ZipInfo(part.name), part.read_bytes())
    return Document.of(path.name, bundle.getvalue())


@contextmanager
def whole(document: Document) -> Iterator[None]:
    """Damage shows only when the archive is read, so this goes around the reading."""
    try:
        yield
    except (
        EOFError,
        OSError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
        tarfile.TarError,
    ) as error:
        raise document.error(f"the file is damaged or cut short ({error}). Get it again.") from None


def unpacked(document: Document, depth: int = 0) -> Iterator[Document]:
    members = _members(document)
    if members is None:
        yield document
        return
    if depth == _DEEPEST:
        raise document.error(f"archives are nested more than {_DEEPEST} deep. Unpack it yourself.")
    for number, member in enumerate(members):
        if number == _MOST_MEMBERS:
            raise document.error(
                f"it holds more than {_MOST_MEMBERS:,} files. Unpack those that you need."
            )
        yield from unpacked(member, depth + 1)


def _members(document: Document) -> Iterator[Document] | None:
    for magic, decompress in _COMPRESSIONS.items():
        if document.start.startswith(magic):
            return iter([Document(document.name, partial(_decompressed, document, decompress))])
    if document.start[257:262] == b"ustar":
        return _in_tar(document)
    if document.start.startswith(workbook.OLD_EXCEL):
        return workbook.sheets(document)
    if not document.start.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(document.data()))
    if workbook.is_workbook(archive):
        _check_size(document, sum(each.file_size for each in archive.infolist()))
        return workbook.sheets(document)
    if any(name.lower().endswith(".shp") for name in archive.namelist()):
        return None
    return _in_zip(document, archive)


def _decompressed(document: Document, decompress: Callable[[IO[bytes]], Any]) -> IO[bytes]:
    stream: IO[bytes] = decompress(io.BytesIO(document.data()))
    return stream


def _in_zip(document: Document, archive: zipfile.ZipFile) -> Iterator[Document]:
    for member in sorted(archive.infolist(), key=lambda each: each.filename):
        if member.flag_bits & 1 or member.compress_type not in (0, 8, 12, 14):
            raise document.error(
                "it needs a password, or is packed in a rare way. Unpack it yourself."
            )
        if not member.is_dir() and not _is_clutter(PurePath(member.filename)):
            yield Document(f"{document.name}/{member.filename}", partial(archive.open, member))


def _in_tar(document: Document) -> Iterator[Document]:
    with tarfile.open(fileobj=document.open(), mode="r|") as archive:
        for member in archive:
            if member.isfile() and not _is_clutter(PurePath(member.name)):
                _check_size(document, member.size)
                file = archive.extractfile(member)
                yield Document.of(f"{document.name}/{member.name}", file.read() if file else b"")


def _check_size(document: Document, size: int) -> None:
    if size > MOST_BYTES_AT_ONCE:
        raise document.error(
            f"it unpacks to more than {MOST_BYTES_AT_ONCE // 2**30} GB. Split it by date."
        )


def _is_clutter(path: PurePath) -> bool:
    """What systems and editors leave beside a user's files."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts)
