"""Lists and suggestions, as ivdur's messages word them."""

import difflib
from collections.abc import Iterable, Mapping


def listing(values: Iterable[object], limit: int = 8) -> str:
    """Join values for a sentence.

    Returns:
        The values with commas and a last 'and', cut short after `limit`.

    Examples:
        >>> listing([4, 8, 12])
        '4, 8 and 12'
    """
    words = [str(value) for value in values]
    if len(words) > limit:
        words = [*words[:limit], f"{len(words) - limit:,} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def did_you_mean(word: str, known: Iterable[object]) -> str:
    """Help with a name that is not known.

    Returns:
        A sentence that suggests the nearest of the known names, or lists them if none is near.

    Examples:
        >>> did_you_mean("weks", ["age", "weeks"])
        "Did you mean 'weeks'?"
    """
    names = {str(name).casefold(): str(name) for name in known}
    nearest = difflib.get_close_matches(word.casefold(), names, n=1)
    if nearest:
        return f"Did you mean {names[nearest[0]]!r}?"
    return f"Choose from {listing(map(repr, names.values()), limit=20)}."


def labels_by_text(texts: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """Gather the labels that share a text, so that it can stand once.

    Returns:
        Each text with its labels, both in the order of their first appearance.

    Examples:
        >>> labels_by_text({"2slr": ["weak", "tied"], "wof": ["weak"]})
        {'weak': '2slr; wof', 'tied': '2slr'}
    """
    labels: dict[str, list[str]] = {}
    for label, own in texts.items():
        for text in dict.fromkeys(own):
            labels.setdefault(text, []).append(label)
    return {text: "; ".join(names) for text, names in labels.items()}
