"""Run one job: load its inputs, call one function, save its outputs, and record where they came from."""

import csv
import resource
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from replication.errors import PipelineError
from replication.exhibits.saving import save_exhibit
from replication.steps import artefacts, packages, sources
from replication.steps.arguments import Arguments
from replication.steps.artefacts import Origin
from replication.steps.files import EXHIBIT_FORMATS, portable_name, write_text


@dataclass(frozen=True)
class Output:
    path: Path
    part: str = ""  # the key under which the function returns it
    exhibit: str = ""  # "table" or "figure", which are saved in several formats

    @property
    def files(self) -> list[Path]:
        if self.exhibit:
            return [self.path.with_suffix(f".{suffix}") for suffix in EXHIBIT_FORMATS[self.exhibit]]
        return [self.path]

    def save(self, result: Any, origin: Origin) -> None:
        content = result[self.part] if self.part and result is not None else result
        if self.exhibit:
            save_exhibit(self.files, content, origin)
        elif isinstance(content, str):
            write_text(self.path, content)
        else:
            artefacts.save(self.path, content, origin)


def run(
    rule: str,
    function: Callable[..., Any],
    arguments: Arguments,
    outputs: Sequence[Output],
    *,
    stand_in: bool,
) -> None:
    inputs, origin = _load_inputs(arguments)
    if stand_in:
        origin = Origin(stand_in=(*origin.stand_in, *origin.missing))
    start_up = time.process_time()
    result = None if origin.missing else function(**inputs, **arguments.settings)
    for output in outputs:
        output.save(result, origin)

    written = [path for output in outputs for path in output.files]
    # A function with the argument `path` writes that file itself.
    if "path" in arguments.settings:
        written.append(Path(arguments.settings["path"]))
    read = [
        path for given in arguments.files.values() for path in (given if isinstance(given, list) else [given])
    ]
    record = {
        "rule": rule,
        "function": f"{function.__module__}:{function.__name__}",
        "settings": {name: _recorded(value) for name, value in arguments.settings.items()},
        "inputs": [portable_name(str(path)) for path in read],
        "outputs": list(map(str, written)),
        "packages": packages.in_use(),
        # Snakemake's benchmarks take a sample twice a second at best, so they miss these in a short job.
        "start_up_cpu_seconds": round(start_up, 2),
        "cpu_seconds": round(time.process_time(), 2),
        "peak_megabytes": _peak_megabytes(),
    }
    for path in written:
        if path.is_relative_to("results"):
            artefacts.save(artefacts.log_path(path), record, origin)


def _recorded(setting: Any) -> Any:
    if isinstance(setting, range):
        return f"{setting.start}-{setting.stop - 1}"
    return portable_name(setting) if isinstance(setting, str) and setting.endswith(".csv") else setting


def _peak_megabytes() -> int:
    # On Linux, getrusage would report the peak of the process that started this one.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) >> 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 20


def _load_inputs(arguments: Arguments) -> tuple[dict[str, Any], Origin]:
    origin = Origin()

    def load(given: Path | list[Path], opened: bool) -> Any:
        nonlocal origin
        if isinstance(given, list):
            return [load(each, opened) for each in given]
        if not given.exists():
            raise PipelineError(f"the input {given} does not exist. Make it with ./run replicate {given}")
        content, own = _load(given, opened)
        origin |= own
        return content

    inputs = {name: load(given, name not in arguments.unopened) for name, given in arguments.files.items()}
    return inputs, origin


def _load(path: Path, opened: bool) -> tuple[Any, Origin]:
    if path.parent == sources.RECEIPTS:
        return _data_file(artefacts.load(path)[0])
    if not opened:
        return path, Origin()
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file)), Origin()
    return artefacts.load(path)


def _data_file(receipt: dict[str, Any]) -> tuple[Path | None, Origin]:
    name, source = receipt["name"], receipt["source"]
    if not receipt["available"]:
        return None, Origin(missing=(name,))
    try:
        return sources.obtain(name, source), Origin()
    except sources.MissingFileError as error:
        raise PipelineError(
            f"{name} was here for an earlier run, but is gone. {error} {sources.remedy(name, source)}"
        ) from None
