"""The paper's section on each kind of study: ablations, sensitivity and noise."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ...analysis.comparison import TaskComparison
from ...analysis.studies import Arm, StudyPart, is_number
from ...analysis.summary import most_trials
from ...config.metrics import METRICS
from ..entries import method_name
from ..render.model import Columns, Element, Entry, Heading, Paragraph, Picture, Table, words
from ..render.numbers import counted, format_score, listed, metric_with_unit
from .citations import cite, cite_figures, cite_tables
from .findings import mean_in_words, on_datasets, quoted, some_datasets, tests_in_words
from .scores import score_entry, score_legend, score_table
from .settings import parameter_name, value_in_words, values_alike

_MOST_ROWS_SHOWN = 26  # of a table in the terminal
_MOST_PANELS = 20  # of a figure that fits a page
_CORRUPTION = {
    "classification": "a label by one of the other classes, each as likely",
    "regression": "a regression target by a uniform draw from [0, 1]",
}


class Section(NamedTuple):
    """What the studies of one kind add to a write-up."""

    parts: Sequence[StudyPart]
    text: list[Element]  # the heading and the paragraphs
    in_paper: list[Element]  # its tables and figures
    in_full: list[Table]  # for the study's own files
    in_terminal: list[Element]
    comparisons: Sequence[TaskComparison] = ()  # whose tests the set-up must describe


def ablations(parts: Sequence[StudyPart], main: Sequence[TaskComparison]) -> Section:
    """Set a method beside its variants, in a table and a paragraph for each task."""
    whole, *variants = parts[0].arms
    evidence, name = parts[0].evidence, method_name(parts[0].evidence, whole.method)
    described = listed(_variant_in_words(parts[0], variant) for variant in variants)
    sentences = [
        f"We compared {name} with {'these variants' if variants[1:] else 'a variant'} of it, on "
        f"the same splits and with the same random numbers: {described}."
    ]
    if all(set(evidence.catalog.methods[v.method].search) - set(v.params) for v in variants):
        sentences.append(f"{'Each' if variants[1:] else 'It'} was tuned by a search of its own.")
    floats, tables, comparisons = [], [], []
    for part in parts:
        comparison = part.comparison({arm.id: arm for arm in part.arms}, new=[whole.id])
        title = f"Test {metric_with_unit(part.metric)} of {name} and its variants"
        about = f"ablations-{part.task}", title, {"": comparison}
        floats.append(score_table(*about, in_full=False))
        tables.append(score_table(*about, in_full=True))
        comparisons.append(comparison)
        sentences.append(mean_in_words(comparison, on_datasets(comparison, floats[-1:]), "variant"))
        sentences += tests_in_words(comparison, "variant")
        if unchanged := [quoted(arm.columns["variant"]) for arm in part.unchanged_variants]:
            sentences.append(f"Its predictions there are the same as those of {listed(unchanged)}.")
    shown = [_for_the_terminal(t, len(p.datasets)) for t, p in zip(floats, parts, strict=True)]
    text: list[Element] = [Heading("Ablations"), Paragraph(" ".join(sentences))]
    return Section(parts, text, [*floats], tables, [*shown], comparisons)


def _variant_in_words(part: StudyPart, variant: Arm) -> str:
    """Name a variant, with the estimator and the values that it changes, apart from switches."""
    evidence, label, changes = part.evidence, variant.columns["variant"], []
    other = evidence.catalog.methods[variant.method]
    if variant.seeded_as and other.label != label:
        changes.append(f"{method_name(evidence, variant.method)}{cite(*other.cite)} in its place")
    for name, value in variant.params.items():
        if is_number(value) or isinstance(value, str):
            changes.append(
                f"{parameter_name(name, other.description.names)} = {value_in_words(value)}"
            )
    return quoted(label) + (f" ({', '.join(changes)})" if changes else "")


def sensitivity(parts: Sequence[StudyPart], main: Sequence[TaskComparison]) -> Section:
    """Plot a score as one or two parameters vary. The tables are for the study's own files."""
    from .study_figures import sensitivity_picture  # matplotlib is slow to import

    sentences, tables, counts = [], [], Counter[str]()
    pictures: list[Element] = []
    shown: list[Element] = []
    for part in parts:
        counts[part.task] += 1
        name = f"sensitivity-{part.task}" + (f"-{n}" if (n := counts[part.task]) > 1 else "")
        method = part.arms[0].method
        written = part.evidence.catalog.methods[method].description.names
        names = {parameter: parameter_name(parameter, written) for parameter in part.arms[0].params}
        title = (
            f"Test {metric_with_unit(part.metric)} of {method_name(part.evidence, method)} as "
            f"{listed(names.values())} {'varies' if len(names) == 1 else 'vary'}"
        )
        own = [sensitivity_picture(*each, title, names, main) for each in _by_figure(name, part)]
        sentences.append(" ".join(_sensitivity_in_words(part, names, own)))
        tables.append(_sensitivity_table(name, title, part, names))
        is_short = len(tables[-1].rows) <= _MOST_ROWS_SHOWN
        shown.append(_for_the_terminal(tables[-1]) if is_short else Paragraph(sentences[-1]))
        pictures += own
    sentences.append("These scores played no part in any search.")
    text: list[Element] = [Heading("Sensitivity"), Paragraph(" ".join(sentences))]
    return Section(parts, text, pictures, tables, shown)


def _sensitivity_in_words(
    part: StudyPart, names: dict[str, str], pictures: Sequence[Picture]
) -> Iterator[str]:
    """Say what was varied, and how far the score moved. `names` are the parameters', in words."""
    config = part.evidence.catalog.methods[part.arms[0].method]
    comparison = part.comparison({arm.id: arm for arm in part.arms}, new=[])
    varied = (f"{names[p]} over {counted(len(part.values_of(p)), 'value')}" for p in names)
    searched = [
        parameter_name(p, config.description.names) for p in config.search if p not in names
    ]
    yield (
        f"For {method_name(part.evidence, part.arms[0].method)}, we varied {listed(varied)} on "
        f"{some_datasets(comparison)}{cite_figures(*(picture.name for picture in pictures))}"
        + (f", and still tuned {listed(searched)}." if searched else ".")
    )
    if idle := part.idle_parameters:
        yield f"The predictions are the same at every value of {listed(names[p] for p in idle)}."
    means = [mean for arm in part.arms if (mean := comparison.mean(arm.id)) is not None]
    if len(set(means)) > 1:
        least, most = (format_score(mean, part.metric) for mean in (min(means), max(means)))
        yield f"The mean {METRICS[part.metric].label} ranges from {least} to {most}."


def _sensitivity_table(name: str, title: str, part: StudyPart, names: dict[str, str]) -> Table:
    """Tabulate with the last parameter across, and any other down."""
    *down, across = names
    starts = list(product(*map(part.values_of, down)))
    start_texts = list(product(*(values_alike(part.values_of(each)) for each in down)))
    n_trials = {d: most_trials(part.summary(d, arm) for arm in part.arms) for d in part.datasets}
    rows = []
    for dataset, (at, start) in product(part.datasets, enumerate(starts)):
        cells = (part.summary(dataset, part.arm_at(*start, v)) for v in part.values_of(across))
        label = "" if at else part.evidence.dataset_label(dataset)
        scores = (score_entry(cell, n_trials[dataset]) for cell in cells)
        rows.append([Entry(label), *map(Entry, start_texts[at]), *scores])
    columns = [words("Data set"), *(words(names[each]) for each in down)]
    columns.append(Columns(names[across], tuple(values_alike(part.values_of(across)))))
    sections = dict.fromkeys(range(len(starts), len(rows), len(starts)), "") if down else {}
    footer = score_legend(rows, list(n_trials.values()))
    footer.append("This study looks at the test rows, so it never picks a setting.")
    return Table(name, title, columns, rows, tuple(footer), sections=sections)


def noise(parts: Sequence[StudyPart], main: Sequence[TaskComparison]) -> Section:
    """Compare the methods at each level of noise, in a table and a figure for each task."""
    from .study_figures import noise_picture  # matplotlib is slow to import

    texts = {arm.columns["noise"]: f"{100 * arm.columns['noise']:g}%" for arm in parts[0].arms}
    sentences = [
        f"We corrupted {listed(list(texts.values())[1:] or ['0%'])} of the training targets, "
        f"chosen at random, replacing {', and '.join(_CORRUPTION[part.task] for part in parts)}. "
        "All methods saw the same noisy targets, in any search too, and were tested on clean ones."
    ]
    floats: list[Element] = []
    shown: list[Element] = []
    tables, comparisons = [], list[TaskComparison]()
    for part in parts:
        # The first arm is a new method's, even on a task that the comparison lacks.
        new = {part.arms[0].method, *(method for each in main for method in each.new_methods)}
        levels = {
            level: part.comparison(
                {a.method: a for a in part.arms if a.columns["noise"] == level}, new
            )
            for level in texts
        }
        title = f"Test {metric_with_unit(part.metric)} with noisy training targets"
        about = f"noise-{part.task}", title, {texts[level]: levels[level] for level in levels}
        table = score_table(*about, in_full=False, level_heading="Noise")
        tables.append(score_table(*about, in_full=True, level_heading="Noise"))
        pictures = [noise_picture(*each, levels, main) for each in _by_figure(table.id, part)]
        floats += [table, *pictures]
        shown.append(_for_the_terminal(table, len(part.datasets) * len(levels)))
        comparisons += levels.values()
        clean, noisiest = levels[0], levels[max(levels)]
        start = f"Without noise, on {some_datasets(clean)}{cite_tables(table.id)}"
        sentences.append(mean_in_words(clean, start))
        if noisiest is not clean:
            figures = cite_figures(*(picture.name for picture in pictures))
            sentences.append(mean_in_words(noisiest, f"With {texts[max(levels)]} noise{figures}"))
    text: list[Element] = [Heading("Noisy training targets"), Paragraph(" ".join(sentences))]
    return Section(parts, text, floats, tables, shown, comparisons)


def _for_the_terminal(table: Table, n_scores: int = 0) -> Table:
    """Keep only the means; and of a long table, only the totals under its `n_scores` rows."""
    first = n_scores if _MOST_ROWS_SHOWN < len(table.rows) != n_scores else 0
    rows = [[entry._replace(sd="") for entry in row] for row in table.rows[first:]]
    sections = {at - first: text for at, text in table.sections.items() if text and at >= first}
    footer = " ".join(table.footer[1:])  # its first line tells of the standard deviations
    return replace(table, rows=rows, sections=sections, footer=(footer,) if footer else ())


def _by_figure(name: str, part: StudyPart) -> Iterator[tuple[str, StudyPart]]:
    """Yield the name and the data sets of each figure, as one figure holds only so many panels."""
    datasets = part.datasets
    size = math.ceil(len(datasets) / math.ceil(len(datasets) / _MOST_PANELS))
    for at, start in enumerate(range(0, len(datasets), size)):
        some = replace(part, datasets=datasets[start : start + size])
        yield f"{name}-part-{at + 1}" if at else name, some
