"""Mean ranks, in words and as the critical-difference diagram."""

from matplotlib.figure import Figure

from ..analysis.inference import ALPHA, Ranking, cliques
from .render.drawing import COLOURS, WIDTH_INCHES, literal
from .render.model import Paragraph, Picture
from .render.numbers import counted, format_p


def ranks_in_words(
    ranking: Ranking, labels: list[str], n_datasets: int, left_out: list[str]
) -> Paragraph:
    in_order = sorted(zip(ranking.mean_ranks, labels, strict=True))
    return Paragraph(
        f"Mean ranks over {counted(n_datasets, 'data set')}, best first: "
        f"{', '.join(f'{label} {rank:.2f}' for rank, label in in_order)}. Friedman's test: "
        f"chi-squared {ranking.statistic:.1f}, p {format_p(ranking.p)}."
        + f" Left out, as ranks need every method on every set: {', '.join(left_out)}."
        * bool(left_out)
    )


def rank_picture(
    name: str, title: str, ranking: Ranking, labels: list[str], stressed: str
) -> Picture:
    caption = (
        f"{title}: the critical-difference diagram. A bar joins methods that Nemenyi's test "
        f"can't tell apart at alpha {ALPHA}."
    )
    return Picture(name, caption, _diagram(ranking, labels, stressed))


def _diagram(ranking: Ranking, labels: list[str], stressed: str) -> Figure:
    n_methods, difference = len(labels), ranking.critical_difference
    bars, half = cliques(list(ranking.mean_ranks), difference), (n_methods + 1) // 2
    top = 0.5 * len(bars) + 1
    figure = Figure(figsize=(WIDTH_INCHES, 1.1 + 0.25 * (top + half)), layout="constrained")
    axes = figure.add_subplot()
    axes.set(xlim=(1, n_methods), ylim=(top + half + 0.8, 0), yticks=[])
    axes.set_xticks(range(1, n_methods + 1))
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.set_title(
        f"Mean rank (1 is best); the critical difference is {difference:.2f}", fontsize=10
    )
    for place, (rank, label) in enumerate(sorted(zip(ranking.mean_ranks, labels, strict=True))):
        left = place < half
        edge, depth = (1, top + place) if left else (n_methods, top + n_methods - 1 - place)
        colour = COLOURS[0] if label == stressed else "0.25"
        axes.plot([rank, rank, edge], [0, depth, depth], color=colour, linewidth=1, clip_on=False)
        axes.annotate(
            f"{literal(label)} ({rank:.2f})",
            (edge, depth),
            (-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            weight="bold" if label == stressed else "normal",
        )
    for level, ends in enumerate(bars, start=1):
        axes.plot(ends, [0.5 * level] * 2, color=COLOURS[1], linewidth=3.5, clip_on=False)
    return figure
