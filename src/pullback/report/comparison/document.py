"""The write-up of a comparison: the section of a paper, and a file for each kind of table."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from ...analysis.comparison import TaskComparison
from ..csv_rows import pair_rows, score_rows, time_rows, win_rows
from ..entries import method_names
from ..ranks import ranks_in_words
from ..render.latex_text import is_printable
from ..render.model import Element, Heading, LookOf, Paragraph, Picture, Table
from ..render.numbers import listed
from ..write import WriteUp
from .citations import cited_keys, credits, known_entries
from .datasets import DatasetsUsed
from .findings import findings
from .scores import score_tables
from .section import Section, method_look
from .settings import all_settings, settings_rows, settings_table
from .summary import summary
from .text import setup_paragraphs
from .times import FIGURE_PREFIX, time_figure, time_table, times_in_words
from .wins import win_tables
from .wording import cite_figure, cite_tables


def comparison_write_up(
    comparisons: Sequence[TaskComparison],
    sections: Sequence[Section] = (),
    *,
    title: str = "Experiments",
    description: str = "",
    n_classes: Mapping[str, int] | None = None,
) -> WriteUp:
    """Write up the comparison of each task, and after them the studies' `sections`."""
    evidence, settings = comparisons[0].evidence, all_settings(comparisons)
    used = DatasetsUsed(
        [evidence, *(each for section in sections for each in section.evidence)],
        [dataset for comparison in comparisons for dataset in comparison.datasets],
        n_classes or {},
    )
    tables = used.table(), settings_table(evidence, settings)
    setup: list[Element] = [
        Heading("Setup"),
        *setup_paragraphs(comparisons, settings, used),
        *tables,
    ]
    scores = [score_tables(comparison) for comparison in comparisons]
    results: list[Element] = []
    for comparison, of_task in zip(comparisons, scores, strict=True):
        results += _task_results(comparison, of_task, partial(method_look, comparisons))

    write_up = WriteUp(summary(comparisons), subject=_subject(comparisons, sections, title))
    write_up.in_notebook = [table for of_task in scores for table in of_task]
    write_up.in_notebook += [element for element in results if isinstance(element, Picture)]
    for section in sections:
        results += section.elements
        write_up.shown += section.shown
        write_up.in_notebook += section.in_notebook

    opening = [Paragraph(description)] if description else []
    paper: list[Element] = [Heading(title, 1), *opening, *setup, *results]
    new = dict.fromkeys(method for comparison in comparisons for method in comparison.new_methods)
    page = [Heading(f"{method_names(evidence, new)}: a comparison", 1), *opening, *results, *setup]
    if note := evidence.catalog.profiles[evidence.trials.profile].note:
        page.insert(1, Paragraph(note))
    page += [Heading("How to cite"), *credits(evidence.catalog, list(used.n_trials))]
    write_up.files |= {"compare.html": page, "compare.md": page, "compare.tex": paper}
    _add_bibliography(write_up, paper)
    write_up.shown += _unprintable_labels(comparisons, used)

    write_up.add_tables("datasets", tables[:1], used.csv_rows())
    write_up.add_tables("settings", tables[1:], settings_rows(comparisons))
    write_up.add_tables("scores", [t for of_task in scores for t in of_task], score_rows(evidence))
    _add_wins_and_times(write_up, comparisons)
    for section in sections:
        write_up.files |= section.files
    return write_up


def _subject(comparisons: Sequence[TaskComparison], sections: Sequence[Section], title: str) -> str:
    """Return a text that tells this comparison from another in the same paper."""
    trials = comparisons[0].evidence.trials
    compared = [(c.methods, c.datasets, c.metric) for c in comparisons]
    studied = [sorted(each.trials.cells) for section in sections for each in section.evidence]
    return repr((title, trials.seed, trials.profile, compared, studied))


def _task_results(
    comparison: TaskComparison, scores: Sequence[Table], look_of: LookOf
) -> list[Element]:
    evidence, ranking = comparison.evidence, comparison.ranking
    sentences, floats = [], list[Element](scores)
    if ranking and ranking.test:
        from ..figures import rank_picture  # matplotlib is slow to import

        name, title = f"{FIGURE_PREFIX}ranks-{comparison.task}", comparison.task.capitalize()
        floats.append(rank_picture(name, title, evidence, ranking, comparison.new_methods))
        sentences.append(ranks_in_words(evidence, ranking, cite_figure(name)))
    times, figure = time_table(comparison, for_paper=True), time_figure(comparison, look_of)
    if times and figure:
        floats += [times, figure]
        sentences.append(
            f"We timed training and prediction on one machine{cite_tables([times.id])}, and set "
            f"each method's results against its training time{cite_figure(figure.name)}."
        )
    else:
        sentences += times_in_words(comparison)
    paragraphs = [findings(comparison, [table.id for table in scores])]
    paragraphs += [Paragraph(" ".join(sentences))] if sentences else []
    return [Heading(comparison.task.capitalize()), *paragraphs, *floats]


def _add_wins_and_times(write_up: WriteUp, comparisons: Sequence[TaskComparison]) -> None:
    wins = [table for comparison in comparisons for table in win_tables(comparison)]
    write_up.add_tables("wins", wins, win_rows(comparisons))
    all_notes, for_paper = (
        [table for c in comparisons if (table := time_table(c, for_paper=each))]
        for each in (False, True)
    )
    write_up.add_tables("times", all_notes, time_rows(comparisons))
    write_up.files["times.tex"] = for_paper
    write_up.files["pairs.csv"] = pair_rows(comparisons)


def _add_bibliography(write_up: WriteUp, paper: Sequence[Element]) -> None:
    keys, known = cited_keys(paper), known_entries()
    write_up.files["compare.bib"] = "\n".join(f"{known[key]}\n" for key in keys if key in known)
    if missing := [key for key in keys if key not in known]:
        advice = "put its entry in your own bibliography, or in configs/references.bib"
        write_up.shown.append(Paragraph(f"compare.bib lacks {listed(missing)}: {advice}."))


def _unprintable_labels(
    comparisons: Sequence[TaskComparison], used: DatasetsUsed
) -> Iterator[Paragraph]:
    evidence = comparisons[0].evidence
    labels = [config.label for config in used.configs]
    labels += [method_names(evidence, [method]) for c in comparisons for method in c.methods]
    if odd := [label for label in dict.fromkeys(labels) if not is_printable(label)]:
        yield Paragraph(
            f"pdflatex can't print {listed(odd[:3])}{' and others' if odd[3:] else ''}, so the "
            ".tex files give code points; a `label` in the config gives a name for the paper."
        )
