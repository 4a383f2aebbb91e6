"""A figure with its words, and the style that all figures share."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from ivdur.toolkit.figures import BLUE, GREEN, GREY, ORANGE, PINK, literal, panels
from replication.steps.files import replacing

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PINK", "Chart", "literal", "panels", "save_figure"]


@dataclass(frozen=True)
class Chart:
    title: str
    figure: Figure
    caption: str
    findings: Iterable[str] = ()


def save_figure(paths: Iterable[Path], figure: Figure | None, stamp: str) -> None:
    """Without a figure, the stamp alone is drawn."""
    if figure is None:
        figure = Figure(figsize=(8, 0.6))
        figure.text(0.5, 0.5, literal(stamp), ha="center", va="center")
    elif stamp:
        figure.suptitle(
            literal(f"{stamp}\n{figure.get_suptitle()}".strip()), color=ORANGE, fontsize=9, weight="bold"
        )
        figure.text(
            0.5, 0.5, "SYNTHETIC", ha="center", va="center", fontsize=56, rotation=20, color=ORANGE, alpha=0.2
        )
    for path in paths:
        # Without a date, the same results give the same bytes.
        metadata = {"CreationDate": None} if path.suffix == ".pdf" else {"Software": None}
        with replacing(path) as scratch:
            figure.savefig(scratch, dpi=130, metadata=metadata)
