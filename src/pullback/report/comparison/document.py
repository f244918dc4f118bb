"""The write-up of a comparison: the section of a paper, and a file for each kind of table."""

from collections.abc import Iterator, Mapping, Sequence

from ...analysis.comparison import TaskComparison
from ..csv_rows import metric_rows, pair_rows, score_rows, study_rows, time_rows, win_rows
from ..entries import method_names
from ..render.latex_text import is_printable
from ..render.model import Element, Heading, Paragraph, Picture, Table
from ..render.numbers import listed
from ..write import WriteUp
from .citations import cite_figures, cite_tables, cited_keys, how_to_cite, known_entries
from .findings import mean_in_words, on_datasets, ranks_in_words, tests_in_words
from .overview import for_the_terminal, win_tables
from .scores import score_tables
from .set_up import DatasetsUsed, setup_paragraphs
from .settings import all_settings, settings_rows, settings_table
from .studies import Section
from .times import time_figure, time_table


def comparison_write_up(
    comparisons: Sequence[TaskComparison],
    sections: Mapping[str, Section],
    *,
    title: str,
    description: str,
    n_classes: Mapping[str, int],
) -> WriteUp:
    """Write up the comparison of each task, and after them the `sections` of each kind of study."""
    evidence, settings = comparisons[0].evidence, all_settings(comparisons)
    of_studies = [part.evidence for section in sections.values() for part in section.parts]
    compared = [dataset for comparison in comparisons for dataset in comparison.datasets]
    used = DatasetsUsed([evidence, *of_studies], compared, n_classes)
    tables = used.table(), settings_table(evidence, settings)
    paragraphs = setup_paragraphs(comparisons, sections, settings, used)
    setup: list[Element] = [Heading("Setup"), *paragraphs, *tables]

    write_up = WriteUp(for_the_terminal(comparisons), subject=_subject(comparisons, used, title))
    results: list[Element] = []
    in_full: list[Table] = []
    all_times: list[Element] = []
    for comparison in comparisons:
        times = [
            each for each in (time_table(comparison), time_figure(comparison, comparisons)) if each
        ]
        results += _task_results(comparison, times)
        in_full += (t for each in _tables_by_metric(comparison, in_full=True) for t in each)
        all_times += times
    for section in sections.values():
        results += section.text + section.in_paper
        write_up.shown += section.in_terminal
    pictures = {each.name: each for each in results + all_times if isinstance(each, Picture)}
    write_up.in_notebook = [*in_full, *pictures.values()]

    opening = [Paragraph(description)] if description else []
    paper: list[Element] = [Heading(title, 1), *opening, *setup, *results]
    new = dict.fromkeys(method for comparison in comparisons for method in comparison.new_methods)
    page = [Heading(f"{method_names(evidence, new)}: a comparison", 1), *opening, *results, *setup]
    if note := evidence.catalog.profiles[evidence.trials.profile].note:
        page.insert(1, Paragraph(note))
    page += [Heading("How to cite"), *how_to_cite(evidence.catalog, list(used.n_trials))]
    write_up.files |= {"compare.html": page, "compare.md": page, "compare.tex": paper}
    _add_bibliography(write_up, paper)
    write_up.shown += _unprintable_labels(comparisons, used)

    wins = [table for comparison in comparisons for table in win_tables(comparison)]
    write_up.add_tables("datasets", tables[:1], used.csv_rows())
    write_up.add_tables("settings", tables[1:], settings_rows(comparisons))
    write_up.add_tables("scores", in_full, score_rows(evidence))
    write_up.add_tables("wins", wins, win_rows(comparisons))
    write_up.add_tables("times", all_times, time_rows(comparisons))
    write_up.files |= {"pairs.csv": pair_rows(comparisons), "metrics.csv": metric_rows(comparisons)}
    for kind, section in sections.items():
        figures = [each for each in section.in_paper if isinstance(each, Picture)]
        elements = [*section.text, *section.in_full, *figures]
        write_up.add_tables(kind, elements, study_rows(section.parts))
    return write_up


def _subject(comparisons: Sequence[TaskComparison], used: DatasetsUsed, title: str) -> str:
    """Return a text that tells this comparison from another in the same paper.

    Its hash is the tag in users' LaTeX labels, so it must stay the same from release to release.
    """
    trials = comparisons[0].evidence.trials
    compared = [(c.methods, c.datasets, c.metric) for c in comparisons]
    studied = [sorted(each.trials.cells) for each in used.evidence[1:]]
    return repr((title, trials.seed, trials.profile, compared, studied))


def _tables_by_metric(comparison: TaskComparison, *, in_full: bool) -> list[list[Table]]:
    further = (
        score_tables(c, f"-{c.metric.replace('_', '-')}", in_full=in_full)
        for c in comparison.further
    )
    return [score_tables(comparison, "", in_full=in_full), *further]


def _task_results(comparison: TaskComparison, times: Sequence[Element]) -> list[Element]:
    """Build a task's subsection. `times` are the table and the figure of its times."""
    tables, *of_further = _tables_by_metric(comparison, in_full=False)
    floats = list[Element](tables)
    sentences = [mean_in_words(comparison, on_datasets(comparison, tables))]
    sentences += tests_in_words(comparison)
    if (ranking := comparison.ranking) and ranking.test:
        from ..figures import rank_picture  # matplotlib is slow to import

        name, title = f"compare-ranks-{comparison.task}", comparison.task.capitalize()
        floats.append(
            rank_picture(name, title, comparison.evidence, ranking, comparison.new_methods)
        )
        sentences.append(ranks_in_words(comparison, name))
    more = []
    for further, its_tables in zip(comparison.further, of_further, strict=True):
        floats += its_tables
        ids = cite_tables(*(table.id for table in its_tables))
        more.append(mean_in_words(further, f"On the same data{ids}"))
    match times:
        case [Table() as table, Picture() as figure] if comparison.times_can_be_quoted:
            floats += times
            more.append(
                f"We timed training and prediction on one machine{cite_tables(table.id)}, and set "
                f"each method's results against its training time{cite_figures(figure.name)}."
            )
    paragraphs = [Paragraph(" ".join(each)) for each in (sentences, more) if each]
    return [Heading(comparison.task.capitalize()), *paragraphs, *floats]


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
