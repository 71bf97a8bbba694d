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
from quakegrid.etl import limits
from quakegrid.etl.document import Document
from quakegrid.etl.tables import workbook

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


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
    if depth == limits.ARCHIVE_DEPTH:
        raise document.error(
            f"archives are nested more than {limits.ARCHIVE_DEPTH} deep. Unpack it yourself."
        )
    for number, member in enumerate(members):
        if number == limits.ARCHIVE_MEMBERS:
            raise document.error(
                f"it holds more than {limits.ARCHIVE_MEMBERS:,} files. Unpack those that you need."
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
    is_workbook = workbook.is_workbook(archive)
    is_one_file = is_workbook or any(name.lower().endswith(".shp") for name in archive.namelist())
    size = sum(each.file_size for each in archive.infolist())
    document.check_size(size, limits.BYTES_AT_ONCE if is_one_file else limits.FILE_BYTES)
    if is_one_file:
        return workbook.sheets(document) if is_workbook else None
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
            document.check_size(member.offset_data + member.size, limits.FILE_BYTES)
            if member.isfile() and not _is_clutter(PurePath(member.name)):
                document.check_size(member.size, limits.BYTES_AT_ONCE)
                file = archive.extractfile(member)
                yield Document.of(f"{document.name}/{member.name}", file.read() if file else b"")


def _is_clutter(path: PurePath) -> bool:
    """What systems and editors leave beside a user's files."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts)
