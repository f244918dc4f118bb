"""The write-up of a comparison: the section of a paper, and a file for each kind of table."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...analysis.comparison import TaskComparison
from ...analysis.sensitivity import Sensitivity
from ..csv_rows import pair_rows, score_rows, sensitivity_rows, time_rows, win_rows
from ..entries import method_names
from ..ranks import ranks_in_words
from ..render.model import Element, Heading, Paragraph, Picture, Table
from ..write import WriteUp
from . import text
from .scores import score_tables
from .section import Section
from .settings import all_settings, settings_rows, settings_tables
from .summary import summary
from .times import FIGURE_PREFIX, time_figure, time_table, times_in_words
from .wins import win_tables
from .wording import LOOKS_AT_TEST_ROWS, cite_figure, cite_tables


class _TaskSection(NamedTuple):
    paragraphs: list[Paragraph]
    scores: list[Table]
    wins: list[Table]
    times: list[Table]
    pictures: list[Picture]


def comparison_write_up(
    comparisons: Sequence[TaskComparison],
    sections: Sequence[Section] = (),
    *,
    title: str = "Experiments",
    n_classes: Mapping[str, int] | None = None,
) -> WriteUp:
    """Write up the comparisons of each task, and after them the studies' `sections`."""
    if sections and isinstance(sections[0], Sensitivity):
        sections = [_sensitivity_section(sections)]  # type: ignore[arg-type]
    evidence, settings = comparisons[0].evidence, all_settings(comparisons)
    write_up = WriteUp(
        summary(comparisons), subject=repr([(c.methods, c.datasets) for c in comparisons])
    )
    tables = settings_tables(comparisons, settings)
    write_up.add_tables("settings", tables, settings_rows(evidence, settings))
    paragraphs = text.method_paragraphs(comparisons, settings, cite_tables([t.id for t in tables]))
    method: list[Element] = [Heading("Method"), *paragraphs, *tables]

    tasks = [_task_section(comparison) for comparison in comparisons]
    results: list[Element] = []
    for comparison, section in zip(comparisons, tasks, strict=True):
        results += [Heading(comparison.task.capitalize()), *section.paragraphs]
        times = [table for table in section.times if len(table.rows) > 1]
        results += [*section.scores, *section.wins, *times, *section.pictures]
        write_up.in_notebook += [*section.scores, *section.pictures]
    write_up.add_tables("scores", [t for s in tasks for t in s.scores], score_rows(evidence))
    write_up.add_tables("wins", [t for s in tasks for t in s.wins], win_rows(comparisons))
    write_up.add_tables("times", [t for s in tasks for t in s.times], time_rows(comparisons))
    write_up.files["pairs.csv"] = pair_rows(comparisons)

    for study in sections:
        results += study.elements
        write_up.files |= study.files
        write_up.shown += study.shown
        write_up.in_notebook += study.in_notebook
    new = dict.fromkeys(method for comparison in comparisons for method in comparison.new_methods)
    page = [Heading(f"{method_names(evidence, new)}: a comparison", 1), *results]
    page += [*method, Heading("How to cite"), *text.credits(comparisons)]
    write_up.files |= {
        "compare.html": page,
        "compare.md": page,
        "compare.tex": [Heading(title, 1), *method, *results],
    }
    return write_up


def _task_section(comparison: TaskComparison) -> _TaskSection:
    evidence, ranking = comparison.evidence, comparison.ranking
    scores, wins = score_tables(comparison), win_tables(comparison)
    findings = text.findings(comparison, [t.id for t in scores], [t.id for t in wins])
    sentences, pictures = [], []
    if ranking and ranking.test:
        from ..figures import rank_picture  # matplotlib is slow to import

        name, title = f"{FIGURE_PREFIX}ranks-{comparison.task}", comparison.task.capitalize()
        pictures.append(rank_picture(name, title, evidence, ranking, comparison.new_methods))
        sentences.append(ranks_in_words(evidence, ranking, cite_figure(name)))
    times, figure = time_table(comparison), time_figure(comparison)
    if times and figure:
        pictures.append(figure)
        sentences.append(
            f"We timed training and prediction{cite_tables([times.id])}, and set each method's "
            f"error against its training time{cite_figure(figure.name)}."
        )
    else:
        sentences += times_in_words(comparison)
    paragraphs = [findings, Paragraph(" ".join(sentences))] if sentences else [findings]
    return _TaskSection(paragraphs, scores, wins, [times] if times else [], pictures)


def _sensitivity_section(studies: Sequence[Sensitivity]) -> Section:
    """Add the files of the sensitivity studies, and return their section of the paper."""
    from . import sensitivity  # matplotlib is slow to import

    sentences, pictures, tables = [], [], []
    for at, study in enumerate(studies):
        earlier = sum(other.task == study.task for other in studies[:at])
        name = f"{sensitivity.FIGURE_PREFIX}{study.task}" + (f"-{earlier + 1}" if earlier else "")
        pictures.append(sensitivity.sensitivity_picture(name, study))
        tables += sensitivity.sensitivity_tables(name, study)
        sentences.append(text.sensitivity_text(study, cite_figure(name)))
    sentences.append(f"The splits and seeds were those of the comparison. {LOOKS_AT_TEST_ROWS}")
    section: list[Element] = [Heading("Sensitivity"), Paragraph(" ".join(sentences)), *pictures]
    write_up = Section(elements=section, evidence=[study.evidence for study in studies])
    write_up.add_tables("sensitivity", [*section, *tables], sensitivity_rows(studies))
    write_up.in_notebook += pictures
    if sum(len(table.rows) for table in tables) <= sensitivity.MOST_ROWS:
        write_up.shown += map(sensitivity.without_sds, tables)
    else:
        write_up.shown.append(Paragraph(" ".join(sentences)))
    return write_up
