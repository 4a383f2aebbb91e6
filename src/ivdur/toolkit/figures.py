"""The style of ivdur's figures. They are made without pyplot, so they need no display and leak no state."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#666666"


class _NotebookFigure(Figure):
    """Shows itself in a notebook even where pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def panels(count: int) -> tuple[Figure, list[Axes]]:
    """Make a figure in ivdur's style.

    Returns:
        The figure, and its `count` panels, which lie two to a row.

    Examples:
        >>> figure, axes = panels(3)
        >>> len(axes)
        3
    """
    columns = min(count, 2)
    rows = -(-count // columns)
    figure = _NotebookFigure(figsize=(6.5 if count == 1 else 10.5, 4.0 * rows), layout="constrained", dpi=120)
    every = [figure.add_subplot(rows, columns, at + 1) for at in range(count)]
    for axes in every:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, every


def literal(text: str) -> str:
    r"""Escape a user's text for Matplotlib.

    Returns:
        Text that is not read as mathematics.

    Examples:
        >>> print(literal("$5 to $9"))
        \$5 to \$9
    """
    return text.replace("$", r"\$")
