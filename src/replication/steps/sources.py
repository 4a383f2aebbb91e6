"""Find or download a public data file, and check it. A receipt records whether it could be had."""

import io
import json
import os
import sys
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from replication.errors import PipelineError
from replication.steps.files import replacing, sha256

LOCAL_FOLDER = Path("data")
RECEIPTS = Path("results/data/receipts")


class MissingFileError(Exception):
    """The file is not here and could not be downloaded. The message gives each address and its answer."""


def offline() -> bool:
    return os.environ.get("IVDUR_OFFLINE", "").lower() not in ("", "0", "false", "no")


def find_local(name: str) -> Path | None:
    folders = [Path(folder).expanduser() for folder in [os.environ.get("IVDUR_DATA")] if folder]
    return next((folder / name for folder in [*folders, LOCAL_FOLDER] if (folder / name).is_file()), None)


def remedy(name: str, source: Mapping[str, Any]) -> str:
    where = source.get("page") or source["addresses"][0]
    return f"Get {name} from {where} and put it in {LOCAL_FOLDER}/, or in the folder that IVDUR_DATA names."


def obtain(name: str, source: Mapping[str, Any]) -> Path:
    """The checked file. An address that sends something else is an error, unless another sends the file."""
    if path := find_local(name):
        if (found := sha256(path)) != source["sha256"]:
            raise PipelineError(
                f"{path} is not the published file: its SHA-256 is {found}, not {source['sha256']}. "
                f"Move it away. {remedy(name, source)}"
            )
        return path
    if offline():
        raise MissingFileError("IVDUR_OFFLINE is set, so no download was tried.")
    from replication.steps.download import DownloadError, download

    answers, corrupt = [], False
    for address in source["addresses"]:
        url, _, member = address.partition("#")
        try:
            _keep(download(url), member, LOCAL_FOLDER / name, source["sha256"])
        except DownloadError as failure:
            answers.append(f"{url} {failure}.")
            corrupt |= failure.broke_off
        except PipelineError as fault:
            answers.append(f"The download from {url} {fault}.")
            corrupt = True
        else:
            return LOCAL_FOLDER / name
    if corrupt:
        raise PipelineError(f"{' '.join(answers)} Nothing was kept. Run again, or: {remedy(name, source)}")
    raise MissingFileError(" ".join(answers))


def _keep(content: bytes, member: str, target: Path, checksum: str) -> None:
    """`member` names a file within a zip archive."""
    if member:
        try:
            content = zipfile.ZipFile(io.BytesIO(content)).read(member)
        except (zipfile.BadZipFile, KeyError):
            raise PipelineError(f"is not an archive that holds {member}") from None
    with replacing(target) as scratch:
        scratch.write_bytes(content)
        if (found := sha256(scratch)) != checksum:
            raise PipelineError(f"has the SHA-256 {found}, not {checksum}")


def get_data(
    name: str, source: Mapping[str, Any], attempt: int, required: bool = False, download: bool = True
) -> dict[str, Any]:
    """The receipt. `download` is false when the run has just tried, and has said why it failed."""
    receipt = {"name": name, "source": source, "available": False, "attempt": attempt}
    if not download and find_local(name) is None:
        return receipt
    try:
        obtain(name, source)
    except MissingFileError as error:
        if required:
            raise PipelineError(
                f"{name} is missing, and require_data is set. {error} {remedy(name, source)}"
            ) from None
        print(f"warning: {name} is missing. {error}", file=sys.stderr)
        return receipt
    return receipt | {"available": True}


def absence(name: str, source: Mapping[str, Any], reason: str) -> str:
    effect = "are SYNTHETIC, from a simulated stand-in" if source.get("stand_in") else "are not run"
    return f"{name} is missing, so the results that need it {effect}. {reason}".strip()


def read_receipt(name: str) -> dict[str, Any] | None:
    path = RECEIPTS / f"{name}.json"
    return json.loads(path.read_text(encoding="utf-8"))["content"] if path.exists() else None


def attempt_number(name: str, source: Mapping[str, Any], insist: bool) -> int:
    """A number that rises when the last receipt is out of date, which makes Snakemake write another."""
    receipt, path = read_receipt(name), find_local(name)
    if receipt is None:
        return 0
    if receipt["available"]:
        stale = path is not None and sha256(path) != source["sha256"]
    else:
        stale = path is not None or insist
    return int(receipt["attempt"]) + stale


@dataclass
class Downloads:
    """The downloads that a run tries while it plans its jobs.

    A job could not do this. It would write a new receipt after each failure, and all that rests on the receipt
    would be made again.
    """

    reasons: dict[str, str] = field(default_factory=dict)  # why each file is still missing
    faulty: set[str] = field(default_factory=set)  # left to the job, which fails with the cause

    def try_once(self, name: str, source: Mapping[str, Any]) -> None:
        receipt = read_receipt(name)
        if name in {*self.reasons, *self.faulty} or find_local(name) or (receipt and receipt["available"]):
            return
        try:
            obtain(name, source)
        except MissingFileError as error:
            self.reasons[name] = str(error)
            print(f"warning: {absence(name, source, str(error))}", file=sys.stderr)
        except PipelineError:
            self.faulty.add(name)
