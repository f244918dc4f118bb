"""What the figures share: colours, markers, axes and export."""

import io
import math
from collections.abc import Sequence
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

# Okabe and Ito's colours and a grey, for colour-blind readers. Shape repeats what they say.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "osD^vP<X>h*p"
LINES = ("-", "--", "-.", ":")
WIDTH_INCHES = 9.0


def look(index: int) -> dict[str, Any]:
    """The first colour is never used again, so that what it stresses stands out."""
    colour = COLOURS[1 + (index - 1) % (len(COLOURS) - 1)] if index else COLOURS[0]
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)]}


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def panels(titles: Sequence[str], *, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure = Figure(figsize=(WIDTH_INCHES, height * rows + 0.6))
    figure.set_layout_engine("constrained", w_pad=0.07)
    all_axes = [figure.add_subplot(rows, columns, at + 1) for at in range(len(titles))]
    for axes, title in zip(all_axes, titles, strict=True):
        axes.set_title(literal(title), fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8.5)
    return figure, all_axes


def plain_ticks(axis: Axis) -> None:
    """0.01 rather than a power of ten, on a logarithmic axis."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def add_legend(figure: Figure) -> None:
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        drawn, labels = axes.get_legend_handles_labels()
        handles |= dict(zip(labels, drawn, strict=True))
    figure.legend(
        handles.values(),
        list(handles),
        loc="outside upper center",
        ncols=min(len(handles), 9),
        columnspacing=1.2,
        handletextpad=0.3,
        frameon=False,
        fontsize=9,
    )


def export(figure: Figure, kind: str) -> bytes:
    """SVG or PDF, with no date in it, so that the same records give the same bytes."""
    out = io.BytesIO()
    metadata = {"Creator": None, "Date" if kind == "svg" else "CreationDate": None}
    with rc_context({"svg.hashsalt": "pullback", "pdf.fonttype": 42}):
        figure.savefig(out, format=kind, metadata=metadata)
    figure.set_layout_engine("none")  # it is laid out now, which takes as long as drawing it
    return out.getvalue()
