"""From a text file's bytes to UTF-8 with plain line ends."""

import codecs
import re

from ivdur.errors import DataError, OptionError, option

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
# Each byte that is not UTF-8 gets a letter of its own, so labels that differ stay different.
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def check_encoding(name: object) -> None:
    try:
        "a".encode(name)  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        raise OptionError(
            f"{option('encoding')} cannot be {name!r}. Use a name such as utf-8, cp1252 or shift_jis."
        ) from None


def as_utf8(content: bytes, encoding: str | None) -> tuple[bytes, bool]:
    """The text, and whether Windows-1252 had to be assumed. A byte-order mark overrules `encoding`."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content[:2000])
    assumed = False
    if encoding or not content.isascii():
        try:
            content = content.decode(encoding or "utf-8").lstrip("\ufeff").encode()
        except UnicodeError as error:
            if encoding:
                line = content[: getattr(error, "start", 0)].decode(encoding, "replace").count("\n") + 1
                raise DataError(
                    f"line {line} is not valid {encoding}. The file is cut short, or needs another "
                    f"{option('encoding')}."
                ) from None
            content, assumed = content.decode("utf-8", "surrogateescape").translate(_WESTERN).encode(), True
    # A few zero bytes pad fixed-width text; a block of them is a failed write.
    if len(_CONTROL.findall(content[:2000])) > 2 or (b"\0" in content and bytes(256) in content):
        raise DataError(
            "this is damaged, or neither text nor an Excel, Stata, SAS, SPSS, R or Parquet file. "
            "Save the table as CSV."
        )
    content = content.replace(b"\0", b" ")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.rstrip(b"\x1a"), assumed


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and delimiters have a zero in every second byte."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
