"""Compressed files: gzip, bzip2, xz, and a zip archive of one table."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ivdur.data.files import limits
from ivdur.data.files.formats import damaged
from ivdur.errors import DataError
from ivdur.toolkit.wording import listing

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_BLOCK = 1 << 24
_NO_TABLE = re.compile(
    r"(?i)^__MACOSX/|(^|/)(\.|readme|licen[cs]e|thumbs\.db)[^/]*$|/$|\.(pdf|docx?|md|html?)$"
)


@contextmanager
def unpacked(path: Path, depth: int = 2) -> Iterator[Path]:
    """The file itself, or a copy of what it holds. An archive may hold a compressed file."""
    with path.open("rb") as packed:
        start = packed.read(8)
        packed.seek(0)
        opener = next((each for signature, each in _STREAMS.items() if re.match(signature, start)), None)
        if not depth or not (opener or (start.startswith(b"PK\x03\x04") and not _is_workbook(packed))):
            yield path
            return
        with tempfile.TemporaryDirectory() as folder:
            try:
                with opener(packed) if opener else _only_table(packed) as content:
                    _copy(content, Path(folder, "data"), packed if opener else None, path.stat().st_size)
            except (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile) as error:
                raise damaged("compressed", error) from None
            with unpacked(Path(folder, "data"), depth - 1) as inner:
                yield inner


def _is_workbook(packed: IO[bytes]) -> bool:
    """A damaged archive counts as one, since that is the likelier."""
    try:
        names = zipfile.ZipFile(packed).namelist()
    except zipfile.BadZipFile:
        return True
    return any(name.startswith("xl/") or name == "content.xml" for name in names)


def _only_table(packed: IO[bytes]) -> IO[bytes]:
    archive = zipfile.ZipFile(packed)
    members = [member for member in archive.infolist() if not _NO_TABLE.search(member.filename)]
    if len(members) != 1:
        held = listing(repr(member.filename) for member in members) if members else "no table"
        raise DataError(f"this zip archive holds {held}. Unpack it, and name the file with the data.")
    _require_room(members[0].file_size)
    if members[0].flag_bits & 1:
        raise DataError("this zip archive has a password. Unpack it, and name the file with the data.")
    try:
        return archive.open(members[0])
    except NotImplementedError:
        raise DataError(
            "this zip archive uses a rare method. Unpack it, and name the file with the data."
        ) from None


def _copy(content: IO[bytes], target: Path, packed: IO[bytes] | None, size: int) -> None:
    """A stream does not state its size, so the part that is done stands for the whole."""
    with target.open("wb") as copy:
        while block := content.read(_BLOCK):
            copy.write(block)
            _require_room(copy.tell())
            if packed is not None and copy.tell() >= 4 * _BLOCK:
                _require_room(copy.tell() * size / packed.tell() / 2)


def _require_room(size: float) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise DataError(
            f"this file unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES:,} bytes. Unpack it yourself, "
            "or save the table as Parquet."
        )
