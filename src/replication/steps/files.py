"""Writing, naming and hashing files."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[3]
EXHIBIT_FORMATS = {"table": ("csv", "md", "tex", "json"), "figure": ("png", "pdf", "json")}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` in one step, so that no half-written file ever bears its name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{os.getpid()}.partial.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def portable_name(path: str) -> str:
    """A file of the checkout by its place there. Seen from `--directory`, its path would show the user's folders."""
    found = Path(path).resolve()
    if any(found.is_relative_to(CHECKOUT / folder) for folder in ("config", "src")):
        return found.relative_to(CHECKOUT).as_posix()
    return path


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
