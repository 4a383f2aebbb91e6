"""Load and save what passes between rules: Parquet and JSON, each with a format version and its origin."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from replication.errors import PipelineError
from replication.steps.files import replacing, write_text
from replication.steps.logs import LOGS

FORMAT_VERSION = 1
_STAMP_COLUMN = "synthetic_stamp"


@dataclass(frozen=True)
class Origin:
    """The data files that a result should rest on but does not."""

    stand_in: tuple[str, ...] = ()  # replaced by simulated data
    missing: tuple[str, ...] = ()  # absent, so that the result was not computed

    def __or__(self, other: "Origin") -> "Origin":
        return Origin(
            tuple(sorted({*self.stand_in, *other.stand_in})), tuple(sorted({*self.missing, *other.missing}))
        )

    @property
    def stamp(self) -> str:
        """What every affected output says; empty for results on real data."""
        if self.missing:
            return f"Not run: this needs {' and '.join(self.missing)}, which could not be had."
        if self.stand_in:
            return f"SYNTHETIC: simulated data stand in for {' and '.join(self.stand_in)}. Not a replication."
        return ""


def log_path(output: str | Path) -> Path:
    """Where the record of the job that made this file is kept."""
    return LOGS / f"{Path(output).relative_to('results')}.json"


def save(path: Path, content: Any, origin: Origin) -> None:
    header = {"format_version": FORMAT_VERSION, "origin": asdict(origin), "stamp": origin.stamp}
    if path.suffix == ".json":
        write_text(
            path, json.dumps({**header, "content": _plain(content)}, indent=1, ensure_ascii=False) + "\n"
        )
        return
    import pandas as pd

    frame = pd.DataFrame() if content is None else content.copy(deep=False)
    if origin.stand_in:
        frame[_STAMP_COLUMN] = origin.stamp
    frame.attrs = header
    with replacing(path) as scratch:
        frame.to_parquet(scratch)


def load(path: Path) -> tuple[Any, Origin]:
    if path.suffix == ".json":
        header = json.loads(path.read_text(encoding="utf-8"))
        content = header["content"]
    else:
        import pandas as pd

        content = pd.read_parquet(path)
        header, content.attrs = content.attrs, {}
        content = content.drop(columns=_STAMP_COLUMN, errors="ignore")
    if header.get("format_version") != FORMAT_VERSION:
        raise PipelineError(
            f"{path} was not written by this version of the pipeline. Update it, or move the file."
        )
    return content, Origin(**{kind: tuple(names) for kind, names in header["origin"].items()})


def _plain(value: Any) -> Any:
    """Python's own types, with null for NaN and "inf" for infinity, since JSON has neither."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value - value != 0:
        return None if value != value else str(value)
    return value
