"""The section on ablations: a method beside its variants, in a table and a paragraph."""

from collections.abc import Sequence

from ...analysis.ablations import Ablation, Variant
from ...analysis.comparison import HeadToHead
from ...analysis.inference import ALPHA
from ...analysis.summary import most_trials
from ...config.metrics import METRICS
from ..entries import BLANK, method_name
from ..ranks import rank_limits
from ..render.model import Columns, Entry, Heading, Paragraph, Table, with_latex, words
from ..render.numbers import counted, format_p, format_score, listed, metric_with_unit
from .citations import cite
from .parameters import value_in_words
from .scores import score_legend
from .section import Section
from .studies import (
    for_the_terminal,
    mean_entries,
    name_of,
    overall_mean,
    rank_entries,
    score_entries,
    some_datasets,
)
from .study_rows import ablation_rows
from .wording import LOSS, WIN, cite_tables, slashed

_MARKS = {"win": WIN, "loss": LOSS}


def ablation_section(studies: Sequence[Ablation]) -> Section:
    """Write up the ablations of each task."""
    tables = list(map(_table, studies))
    section = Section(evidence=[study.comparison.evidence for study in studies])
    paragraphs = [_design(studies[0]), *map(_findings, studies, tables)]
    section.elements = [Heading("Ablations"), *paragraphs, *tables]
    section.add_tables("ablations", section.elements, ablation_rows(studies))
    for study, table in zip(studies, tables, strict=True):
        section.shown.append(for_the_terminal(table, len(study.comparison.datasets)))
    return section


def _quoted(variant: Variant) -> str:
    return with_latex('"', "``") + variant.label + with_latex('"', "''")


def _design(study: Ablation) -> Paragraph:
    evidence = study.comparison.evidence
    whole = method_name(evidence, study.method)
    sentences = [f"We compared {whole} with {counted(len(study.variants), 'variant')} of it."]
    for variant in study.variants:
        changes = []
        if variant.method != study.method:
            other = evidence.catalog.methods[variant.method]
            name = method_name(evidence, variant.method) + cite(*other.cite)
            is_named = other.label != variant.label
            changes.append(f"replaces {whole} by {name if is_named else 'another estimator'}")
        if variant.params:
            values = (
                f"{name_of(name, evidence, variant.method)} = {value_in_words(value)}"
                for name, value in variant.params.items()
            )
            changes.append(f"sets {listed(values)}")
        sentences.append(f"{_quoted(variant)} {listed(changes or ['changes nothing'])}.")
    sentences.append(f"Every variant had the splits and the random seeds of {whole}.")
    methods = evidence.catalog.methods
    if all(set(methods[v.method].search) - set(v.params) for v in study.variants):
        sentences.append("Each was tuned by a search of its own.")
    return Paragraph(" ".join(sentences))


def _table(study: Ablation) -> Table:
    comparison = study.comparison
    evidence, datasets, metric = comparison.evidence, comparison.datasets, comparison.metric
    methods, pairs = [study.method, *comparison.rivals], _pairs(study)
    whole = method_name(evidence, study.method)
    n_trials = [most_trials(evidence.summary(d, method) for method in methods) for d in datasets]
    rows = []
    for dataset in datasets:
        cells = [evidence.summary(dataset, method) for method in methods]
        own, *others = score_entries(cells, metric)
        for at, pair in enumerate(pairs):
            outcome = pair.tests[dataset].outcome if dataset in pair.tests else None
            others[at] = others[at]._replace(mark=_MARKS.get(outcome or "", ""))
        rows.append([Entry(evidence.dataset_label(dataset)), own, *others])
    footer = [*score_legend(rows, *n_trials), "The best of each row is bold."]
    if any(entry.mark for row in rows for entry in row):
        footer.append(
            f"{WIN} marks a variant that is significantly worse than {whole}, and {LOSS} one that "
            f"is significantly better (corrected paired t-test, {ALPHA} level)."
        )

    if len(datasets) > 1:
        if comparison.task == "classification":
            means = mean_entries([_mean(study, method) for method in methods], metric)
            rows.append([Entry(f"Mean {METRICS[metric].label}"), *means])
        if comparison.ranking:
            rows.append([Entry("Mean rank"), *rank_entries(comparison.ranking, methods)])
            footer += rank_limits(evidence, comparison.ranking)
        counts = (slashed(pair.standings) for pair in pairs)
        rows.append([Entry("Ahead/level/behind"), Entry(""), *map(Entry, counts)])
        footer.append(f"The counts are of the data sets where {whole} is ahead, level and behind.")
    if _is_tested(study):
        p_values = (BLANK if pair.adjusted is None else format_p(pair.adjusted) for pair in pairs)
        rows.append([Entry("Holm's p"), Entry(""), *map(Entry, p_values)])
        footer.append(
            "The p-values are those of Wilcoxon's test over the data sets, with Holm's correction."
        )
    title = f"Test {metric_with_unit(metric)} of {whole} and its variants"
    columns = [words("Data set"), *(Columns(method_name(evidence, m)) for m in methods)]
    sections = {len(datasets): ""} if len(rows) > len(datasets) else {}
    name = f"ablations-{comparison.task}"
    return Table(name, title, columns, rows, tuple(footer), sections=sections)


def _pairs(study: Ablation) -> list[HeadToHead]:
    pairs = study.comparison.pairs_of(study.method)
    return [pairs[variant.id] for variant in study.variants]


def _mean(study: Ablation, method: str) -> float | None:
    evidence, datasets = study.comparison.evidence, study.comparison.datasets
    return overall_mean([evidence.summary(dataset, method) for dataset in datasets])


def _is_tested(study: Ablation) -> bool:
    """Tell whether there are enough data sets for Wilcoxon's test to find anything."""
    (family,) = study.comparison.families
    return family.n_tests > 0 and not family.too_few_datasets


def _findings(study: Ablation, table: Table) -> Paragraph:
    comparison, metric = study.comparison, study.comparison.metric
    whole, datasets = method_name(comparison.evidence, study.method), comparison.datasets
    where = f"{some_datasets(comparison.evidence, datasets)}{cite_tables([table.id])}"
    names = {study.method: whole} | {variant.id: _quoted(variant) for variant in study.variants}
    means = {name: _mean(study, method) for method, name in names.items()}
    known = [f"{format_score(m, metric)} for {name}" for name, m in means.items() if m is not None]
    if known and (comparison.task == "classification" or len(datasets) == 1):
        sentences = [f"On {where}, the mean {METRICS[metric].label} is {listed(known)}."]
    else:
        sentences = [f"We scored the variants on {where}."]
    unchanged = study.unchanged
    for variant, pair in zip(study.variants, _pairs(study), strict=True):
        if variant in unchanged:
            sentences.append(f"{_quoted(variant)} makes the same predictions as {whole}.")
        elif len(pair.tests) > 1:
            sentences.append(_over_the_datasets(whole, variant, pair, _is_tested(study)))
    return Paragraph(" ".join(sentences))


def _over_the_datasets(whole: str, variant: Variant, pair: HeadToHead, is_tested: bool) -> str:
    ahead, _, behind = pair.standings
    sentence = (
        f"Of the {len(pair.tests)} data sets, {whole} is ahead of {_quoted(variant)} on "
        f"{ahead or 'none'} and behind on {behind or 'none'}"
    )
    if not is_tested:
        return f"{sentence}."
    if not pair.significant:
        return f"{sentence}; the difference is not significant by Wilcoxon's test."
    better = whole if pair.side > 0 else "the variant"
    return f"{sentence}; by Wilcoxon's test, {better} is significantly better."
