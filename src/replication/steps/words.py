"""Settings as the words of a command line, and back.

A list is one word per item, and a mapping one `key=value` per entry. A value is spelled as in the config files.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

_INPUT_FILE = re.compile(r"results/[^=]+\.(parquet|json)|(.*/)?config/published/\w+\.csv")


def names_a_file(word: str) -> bool:
    """Whether it stands for the content of an artefact, or of a table of printed numbers."""
    return _INPUT_FILE.fullmatch(word) is not None


def flag_of(argument: str) -> str:
    return f"--{argument.replace('_', '-')}"


def as_words(settings: Mapping[str, Any]) -> list[str]:
    words = []
    # As JSON has them, and so the record of the job: lists for tuples, and text for keys.
    for name, value in json.loads(json.dumps(settings)).items():
        flag = flag_of(name)
        if isinstance(value, str):
            words += [flag, value] if value and not value.startswith("--") else [f"{flag}={value}"]
        elif isinstance(value, dict):
            words += [flag, *(f"{_spell_key(key)}={_spell(item)}" for key, item in value.items())]
        elif isinstance(value, list):
            words += [flag, *map(_spell, value)]
        else:
            words += [flag] if value is None else [flag, _spell(value)]
    return words


def read_value(word: str) -> Any:
    try:
        return json.loads(word)
    except ValueError:
        import yaml

    try:
        return yaml.safe_load(word)
    except yaml.YAMLError:
        raise ValueError(f"{word!r} is not valid YAML") from None


def read_entry(word: str) -> tuple[str, Any]:
    if word.startswith('"'):
        key, end = json.JSONDecoder().raw_decode(word)
    else:
        key = word.partition("=")[0]
        end = len(key)
    if word[end : end + 1] != "=":
        raise ValueError(f"{word!r} is not of the form key=value")
    return key, read_value(word[end + 1 :])


def _spell_key(key: str) -> str:
    is_plain = "=" not in key and not key.startswith(("--", '"'))
    return key if is_plain else json.dumps(key, ensure_ascii=False)


def _spell(value: Any) -> str:
    """Without quotes where that reads back as the same value, and otherwise as JSON."""
    plain, exact = _without_quotes(value), json.dumps(value, ensure_ascii=False)
    if plain == exact or not plain or plain.startswith("--") or names_a_file(plain):
        return exact
    try:
        return plain if json.dumps(read_value(plain), ensure_ascii=False) == exact else exact
    except (ValueError, TypeError):
        return exact


def _without_quotes(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_without_quotes(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_without_quotes, value)) + "]"
    return value if isinstance(value, str) else json.dumps(value)
