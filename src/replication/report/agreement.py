"""The plot of our point estimates against the printed ones."""

import base64
import io
from collections.abc import Sequence

import matplotlib as mpl

from replication.audit.scorecard import Row
from replication.audit.totals import checked
from replication.exhibits.chart import BLUE, GREEN, GREY, ORANGE, panels

_LIMIT = 10  # beyond it lie only averages, such as earnings in dollars
_LINEAR_UP_TO = 0.1
_GROUPS = (
    ("Exact", ("exact",), GREEN, "o"),
    ("Close, or within noise", ("close", "within_noise"), BLUE, "s"),
    ("Differs", ("differs",), ORANGE, "x"),
)


def plot(scorecard: Sequence[Row]) -> dict[str, str] | None:
    """The `image`, as an SVG in base64, and its `caption`. None if no estimate was checked."""
    estimates = [row for row in checked(scorecard) if row["statistic"] == "estimate"]
    points = [
        (float(row["published"]), float(row["replicated"] or "nan"), row["verdict"]) for row in estimates
    ]
    shown = [point for point in points if abs(point[0]) <= _LIMIT and abs(point[1]) <= _LIMIT]
    if not shown:
        return None
    figure, (axes,) = panels(1)
    figure.set_size_inches(4.8, 4.8)
    axes.plot([-_LIMIT, _LIMIT], [-_LIMIT, _LIMIT], color=GREY, linewidth=0.7)
    for name, verdicts, colour, marker in _GROUPS:
        own = [point for point in shown if point[2] in verdicts]
        printed, ours = ([point[side] for point in own] for side in (0, 1))
        label = f"{name} ({len(own)})"
        axes.plot(printed, ours, marker, color=colour, markersize=4, fillstyle="none", mew=0.9, label=label)
    ticks = [-10, -1, -0.1, 0, 0.1, 1, 10]
    axes.set_xscale("symlog", linthresh=_LINEAR_UP_TO)
    axes.set_yscale("symlog", linthresh=_LINEAR_UP_TO)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
    axes.set(xlim=(-_LIMIT, _LIMIT), ylim=(-_LIMIT, _LIMIT), xlabel="Printed estimate", ylabel="Our estimate")
    axes.legend(frameon=False, loc="upper left")
    image = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": ""}):
        figure.savefig(image, format="svg", metadata={"Date": None})
    caption = (
        f"Each mark is one of {len(shown)} point estimates, and lies on the line if ours equals the printed one. "
        f"The axes are linear within ±{_LINEAR_UP_TO:g} and logarithmic beyond."
    )
    if len(points) > len(shown):
        caption += f" Left out: {len(points) - len(shown)} beyond ±{_LIMIT} or without a value of ours."
    return {"image": base64.b64encode(image.getvalue()).decode(), "caption": caption}
