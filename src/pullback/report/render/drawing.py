"""What the figures share: colours, markers, axes and export."""

import io
import math
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, NullFormatter

from .model import COLUMN_INCHES, PAGE_INCHES, TEXT_INCHES, printable

# Okabe and Ito's colours and a grey, for colour-blind readers. Shape repeats what they say.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "osD^vP<X>h*p"
LINES = ("-", "--", "-.", ":")
FONT_POINTS = 8
_CHARACTERS_PER_INCH = 14  # of a panel's title, which wraps rather than run into the next


def look(index: int) -> dict[str, Any]:
    """Pick a colour and a marker. The first colour is not reused, so that it stands out."""
    colour = COLOURS[1 + (index - 1) % (len(COLOURS) - 1)] if index else COLOURS[0]
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)]}


def literal(text: str) -> str:
    """Escape text for matplotlib. A character that no font has becomes its code point."""
    shown = (c if c.isascii() or _font_with(c) else f"(U+{ord(c):04X})" for c in printable(text))
    return "".join(shown).replace("$", r"\$")


@cache
def _font_with(character: str) -> str | None:
    """Return a font family that has the character: the usual one, or else an installed one."""
    usual = font_manager.findfont(font_manager.FontProperties())
    installed = sorted(
        entry.fname
        for entry in font_manager.fontManager.ttflist
        if entry.style == "normal" and not entry.name.replace(" ", "").startswith("LastResort")
    )
    for path in dict.fromkeys([usual, *installed]):
        with suppress(OSError, RuntimeError):
            font = font_manager.get_font(path)
            # Only TrueType outlines can be embedded in the PDF.
            profile = font.get_sfnt_table("maxp")
            outlined = font.scalable and profile and profile["version"] == (1, 0)
            if outlined and font.get_char_index(ord(character)):
                return font.family_name
    return None


def new_figure(width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height))
    figure.set_layout_engine("constrained", w_pad=0.04, h_pad=0.04)
    return figure


def panels(
    titles: Sequence[str], *, columns: int, height: float, width: float = PAGE_INCHES
) -> tuple[Figure, list[Axes]]:
    """Make a grid with a panel of about `height` inches for each title."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure = new_figure(width, height * rows + 0.5)
    all_axes = [figure.add_subplot(rows, columns, at + 1) for at in range(len(titles))]
    for axes, title in zip(all_axes, titles, strict=True):
        lines = textwrap.wrap(literal(title), int(width / columns * _CHARACTERS_PER_INCH))
        axes.set_title("\n".join(lines), fontsize=FONT_POINTS, pad=3)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(which="both", labelsize=FONT_POINTS, pad=1.5)
        axes.tick_params(length=2.5)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_fontsize(FONT_POINTS)
            axis.offsetText.set_fontsize(FONT_POINTS)
    return figure, all_axes


def panels_for_a_paper(titles: Sequence[str]) -> tuple[Figure, list[Axes]]:
    """Make a grid that fits a column if it has few panels, and else the text of any paper."""
    if len(titles) == 1:
        return panels(titles, columns=1, height=1.7, width=COLUMN_INCHES)
    if len(titles) in (2, 4):
        return panels(titles, columns=2, height=1.3, width=COLUMN_INCHES)
    columns = 3 if len(titles) in (3, 5, 6, 9) else 4
    return panels(titles, columns=columns, height=1.15, width=TEXT_INCHES)


def label_axes(figure: Figure, x: str, y: str = "") -> None:
    """Label the axes that all panels share."""
    figure.supxlabel(literal(x), fontsize=FONT_POINTS)
    if y:
        figure.supylabel(literal(y), fontsize=FONT_POINTS)


def plain_ticks(axis: Axis) -> None:
    """Write 0.01 rather than a power of ten on a logarithmic axis."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def add_legend(figure: Figure) -> None:
    """Put one legend above all the panels, in as many columns as fit."""
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        drawn, labels = axes.get_legend_handles_labels()
        handles |= dict(zip(labels, drawn, strict=True))
    entry_inches = 0.4 + 0.062 * max(map(len, handles), default=0)
    n_rows = math.ceil(len(handles) / max(1, figure.get_figwidth() // entry_inches))
    figure.set_figheight(figure.get_figheight() + 0.15 * n_rows)
    figure.legend(
        handles.values(),
        list(handles),
        loc="outside upper center",
        ncols=math.ceil(len(handles) / max(n_rows, 1)) or 1,
        columnspacing=1.0,
        handlelength=1.6,
        handletextpad=0.3,
        labelspacing=0.3,
        frameon=False,
        fontsize=FONT_POINTS,
    )


def export(figure: Figure, kind: str) -> bytes:
    """Save as SVG or PDF with no date, so that the same records give the same bytes."""
    for text in figure.findobj(Text):
        families = [_font_with(c) for c in text.get_text() if not c.isascii()]
        if families:
            text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), *filter(None, families)])])
    out = io.BytesIO()
    metadata = {"Creator": None, "Date" if kind == "svg" else "CreationDate": None}
    with rc_context({"svg.hashsalt": "pullback", "pdf.fonttype": 42}):
        figure.savefig(out, format=kind, metadata=metadata)
    figure.set_layout_engine("none")  # it is laid out now, which takes as long as drawing it
    return out.getvalue()
