"""Merge the config, and validate it against the schemas with messages that name the key."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from ivdur.toolkit.wording import did_you_mean
from replication.errors import PipelineError
from replication.steps.files import CHECKOUT


def merged(files: Sequence[str], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The named files of config/, with the changes that `--config` and `--configfile` make."""
    config: dict[str, Any] = {}
    for name in files:
        config |= yaml.safe_load((CHECKOUT / "config" / name).read_text(encoding="utf-8"))
    return _changed(config, changes)


def _changed(before: Any, changes: Any) -> Any:
    """Mappings merge key by key, as in Snakemake."""
    if not (isinstance(before, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**before, **{key: _changed(before.get(key), change) for key, change in changes.items()}}


def validate(config: Mapping[str, Any], schemas: Path, sections: Iterable[str]) -> None:
    def load(name: str) -> dict[str, Any]:
        return yaml.safe_load((schemas / f"{name}.schema.yaml").read_text(encoding="utf-8"))

    schema = load("config")
    # Each section's schema is a resource of its own, so that its "#/$defs/..." references resolve in it.
    schema["properties"] |= {name: {"$id": f"urn:{name}", **load(name)} for name in sections}
    problems = sorted(map(_explain, jsonschema.Draft202012Validator(schema).iter_errors(config)))
    if problems:
        raise PipelineError("the config is not valid.\n" + "\n".join(f"  {text}" for text in problems))


def _explain(error: jsonschema.ValidationError) -> str:
    path = [str(part) for part in error.absolute_path]
    if error.validator != "additionalProperties":
        return f"{'.'.join(path) or 'config'}: {error.message}."
    known = list(error.schema.get("properties", {}))
    unknown = [str(key) for key in error.instance if key not in known]
    return " ".join(
        f"There is no key {'.'.join([*path, key])!r}. {did_you_mean(key, known)}" for key in unknown
    )


def require_plain_interpreter(python: str) -> None:
    """Snakemake writes this path into a cluster's job scripts without quotes."""
    if sign := re.search(r"""[\s'"`$&|;<>()\\*?]""", python):
        raise PipelineError(
            f"a cluster cannot start {python}, since the path contains {sign[0]!r}. Move the checkout to a "
            "folder without spaces or shell signs in its path."
        )
