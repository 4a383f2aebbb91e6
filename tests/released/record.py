"""Write record.json from a checkout of the release:

PYTHONPATH=CHECKOUT/src:tests .venv/bin/python -m released.record
"""

import hashlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from released import interface, samples
from released.cases import CHECKOUT
from released.catalogue import CASES

FORMAT = 1
RELEASE = "5666f20"
RECORD = Path(__file__).with_name("record.json")


def load():
    record = json.loads(RECORD.read_text(encoding="utf-8"))
    if record["format"] != FORMAT:
        raise ValueError(f"{RECORD.name} has format {record['format']}, not {FORMAT}. Record it again.")
    return record


def data_checksum():
    text = samples.trial().to_csv(float_format="%.5f", lineterminator="\n")
    return hashlib.sha256(text.encode()).hexdigest()


def _git(*arguments):
    return subprocess.check_output(["git", "-C", CHECKOUT, *arguments], text=True).strip()


def main():
    if _git("diff", "--name-only", RELEASE, "--", "src", "workflow", "config"):
        sys.exit(f"{CHECKOUT} differs from release {RELEASE}. Put the release's src first in PYTHONPATH.")
    outputs = {}
    with tempfile.TemporaryDirectory() as folder:
        samples.write_files(Path(folder))
        for name, case in CASES.items():
            outputs[name] = case.run(Path(folder), outputs)
    about = {"format": FORMAT, "commit": _git("rev-parse", RELEASE), "data": data_checksum()}
    cases = f'"cases":{{\n{_lines(outputs)}\n}}'
    RECORD.write_text(f"{{\n{_lines(about | interface.describe())},\n{cases}\n}}\n", encoding="utf-8")


def _lines(entries):
    """A line per entry, so that a diff shows which cases were added."""
    return ",\n".join(
        json.dumps({name: entry}, separators=(",", ":"))[1:-1] for name, entry in entries.items()
    )


if __name__ == "__main__":
    main()
