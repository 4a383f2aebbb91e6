"""Which columns a fit's keywords may name, before any formula or `COLUMN=VALUE` has been parsed."""

import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from ivdur.data.columns import folded


@dataclass(frozen=True)
class Mentions:
    text: str

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        return cls(folded(" , ".join(_texts(list(keywords.values())))))

    def names(self, column: Hashable) -> bool:
        word = folded(column)
        return word in self.text and bool(re.search(rf"(?<!\w){re.escape(word)}(?!\w)", self.text))


def _texts(value: object) -> Iterator[str]:
    """Of a mapping, such as `where`, the keys."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple | Mapping):
        for each in value:
            yield from _texts(each)
