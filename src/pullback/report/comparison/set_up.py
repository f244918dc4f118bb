"""The paper's set-up: the data, the methods and the tests. It tells only of what was done."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from ... import __version__
from ...analysis.comparison import UNTUNED, TaskComparison
from ...analysis.evidence import Evidence
from ...analysis.inference import ALPHA
from ...config.dataset import DatasetConfig, Split
from ...config.metrics import METRICS
from ...store.table import published_checksum
from ..entries import BLANK, dataset_names, method_names, remarks_on
from ..render.model import Columns, Entry, Paragraph, Table, words
from ..render.numbers import counted, listed
from ..write import CsvRows
from .citations import SOFTWARE, cite, cite_tables
from .scores import missing_verdicts, origins
from .settings import MethodSettings
from .studies import Section

K = TypeVar("K")
_COLUMNS = ("rows", "inputs", "classes", "train", "test", "trials")
_RANGES = {"all-rows": "the whole data set", "training-rows": "the training rows"}


@dataclass(frozen=True)
class DatasetsUsed:
    """Every data set of a write-up: the comparison's, and then those of its studies."""

    evidence: Sequence[Evidence]  # the comparison's comes first
    compared: list[str]
    n_classes: Mapping[str, int]

    @cached_property
    def n_trials(self) -> dict[str, int]:
        """The most trials of any method in the comparison, or else in a study, by data set."""
        most = dict.fromkeys(self.compared, 0)
        for at, evidence in enumerate(self.evidence):
            for (dataset, _), records in evidence.trials.cells.items():
                if at == 0 or dataset not in self.compared:
                    most[dataset] = max(most.get(dataset, 0), len(records))
        return most

    @cached_property
    def configs(self) -> list[DatasetConfig]:
        known = self.evidence[0].catalog.datasets
        # The config of a user's file does not hold the id that its trials have.
        named = (known[name].model_copy(update={"id": name}) for name in self.n_trials)
        return sorted(named, key=lambda config: config.task != "regression")

    def csv_rows(self) -> CsvRows:
        return [["dataset", *_COLUMNS], *([c.id, *self._facts(c)] for c in self.configs)]

    def table(self) -> Table:
        tasks = {c.task: at for at, c in reversed(list(enumerate(self.configs)))}
        facts = [dict(zip(_COLUMNS, self._facts(config), strict=True)) for config in self.configs]
        footer = ["Train and test are the numbers of rows in a trial."]
        shown = [name for name in _COLUMNS if any(each[name] for each in facts)]
        if len(n_trials := set(self.n_trials.values())) == 1:
            shown = [name for name in shown if name != "trials"]
            footer.insert(0, f"Every data set had {counted(n_trials.pop(), 'trial')}.")
        rows = [
            [Entry(config.label), *(Entry(f"{each[n]:,}" if each[n] else BLANK) for n in shown)]
            for config, each in zip(self.configs, facts, strict=True)
        ]
        if any(c.split.folds or c.split.draws for c in self.configs):
            footer.append("Where these differ between trials, they are those of the first.")
        columns = [words("Data set"), *(Columns(name.title()) for name in shown)]
        sections = {at: task.capitalize() for task, at in tasks.items() if len(tasks) > 1}
        return Table("datasets", "The data sets", columns, rows, tuple(footer), sections=sections)

    def sentences(self) -> Iterator[str]:
        """Say where the data comes from, and how it was split and scaled."""
        yield from self._sources()
        splits = self._grouped(
            lambda config: _split_in_words(config.split, self.n_trials[config.id])
        )
        for text, where in self._by_scope(splits):
            yield f"{where}, {text}." if where else f"{text[0].upper()}{text[1:]}."
        yield "All methods had the same splits."
        regression = any(config.task == "regression" for config in self.configs)
        targets = ", and regression targets to [0, 1]," if regression else ""
        scalings = self._by_scope(self._grouped(lambda config: _RANGES[config.scale]))
        ranges = (f"{rows} {where[:1].lower()}{where[1:]}".strip() for rows, where in scalings)
        yield f"Inputs were scaled to [-1, 1]{targets} by the ranges of {', and of '.join(ranges)}."

    def _facts(self, config: DatasetConfig) -> list[int | None]:
        classes = self.n_classes.get(config.id, config.shape.classes) or None
        sizes = config.split.train, config.split.test, self.n_trials[config.id]
        return [config.shape.rows, config.shape.inputs, classes, *sizes]

    def _grouped(self, key: Callable[[DatasetConfig], K]) -> dict[K, list[str]]:
        groups: dict[K, list[str]] = {}
        for config in self.configs:
            groups.setdefault(key(config), []).append(config.id)
        return groups

    def _by_scope(self, groups: dict[str, list[str]]) -> Iterator[tuple[str, str]]:
        """Yield each text with the words for its data sets. The largest group is "the others"."""
        *smaller, largest = sorted(groups, key=lambda text: len(groups[text]))
        for text in smaller:
            yield text, f"On {self._scope(groups[text])}"
        if smaller and len(groups[largest]) == 1:
            yield largest, f"On {self._scope(groups[largest])}"
        else:
            yield largest, "On the other data sets" if smaller else ""

    def _scope(self, ids: Sequence[str]) -> str:
        label = self._collection(ids)
        return f"the {label}" if label and ids[1:] else dataset_names(self.evidence[0], ids)

    def _sources(self) -> Iterator[str]:
        groups, extent = self._grouped(lambda c: c.cite), counted(len(self.configs), "data set")
        table = cite_tables("datasets")
        (keys, ids), *others = groups.items()
        if len(self.configs) == 1:
            yield f"We used the data set {self.configs[0].label}{cite(*keys)}{table}."
        elif not others and (label := self._collection(ids)):
            yield f"We used {extent}{table} of the {label}{cite(*keys)}."
        elif others or keys:
            named = (self._named(ids) + cite(*keys) for keys, ids in groups.items())
            yield f"We used {extent}{table}: {'; '.join(named)}."
        else:
            yield f"We used {extent}{table}."

    def _collection(self, ids: Sequence[str]) -> str | None:
        """Return the label of the collection that holds all of these data sets, if one does."""
        catalog = self.evidence[0].catalog
        first, *others = set(map(catalog.collection_of, ids))
        return catalog.collections[first].label if first and not others else None

    def _named(self, ids: Sequence[str]) -> str:
        if label := self._collection(ids):
            return f"{counted(len(ids), 'data set')} of the {label}"
        return dataset_names(self.evidence[0], ids)


def _split_in_words(split: Split, n_trials: int) -> str:
    if not split.rows_vary:
        return "every trial used the same split into training and test rows"
    if split.order == "listed":
        some = f"{n_trials} of " if 0 < n_trials < (split.most_trials or 0) else ""
        which = f"{split.draws} fixed splits" if split.draws else f"{split.folds} folds"
        return f"the trials used {some}the {which} that are distributed with the data"
    if split.folds:
        return (
            f"the trials were the folds of {split.folds}-fold cross-validation, stratified for "
            f"classification, with a new shuffle after every {split.folds} trials"
        )
    return "each trial drew a random split into training and test rows"


def setup_paragraphs(
    comparisons: Sequence[TaskComparison],
    sections: Mapping[str, Section],
    settings: Sequence[MethodSettings],
    used: DatasetsUsed,
) -> list[Paragraph]:
    """Describe the data, the methods and the tests."""
    evidence, methods = comparisons[0].evidence, [each.method for each in settings]
    software = (
        f"We ran the experiments with seed {evidence.trials.seed} in the benchmark suite Pullback "
        f"{__version__}{cite(SOFTWARE)}, whose published scores have the checksum "
        f"{published_checksum()}."
    )
    # A study that starts from published trials trains those rivals here with its change.
    changed = " or ".join(
        kind
        for kind in sections
        if "published" in sections[kind].parts[0].evidence.sources.values()
    )
    whence = _origins(used.evidence, {r for c in comparisons for r in c.rivals_run}, changed)
    in_studies = [each for section in sections.values() for each in section.comparisons]
    topics = (
        [*used.sentences(), software],
        [*_methods(comparisons, settings), *whence, *remarks_on(evidence, methods)],
        _tests(comparisons, [*comparisons, *in_studies]),
    )
    return [Paragraph(" ".join(sentences)) for sentences in topics]


def _methods(
    comparisons: Sequence[TaskComparison], settings: Sequence[MethodSettings]
) -> Iterator[str]:
    evidence, methods = comparisons[0].evidence, [each.method for each in settings]
    configs = evidence.catalog.methods
    new = [m for m in methods if any(m in comparison.new_methods for comparison in comparisons)]
    ours, theirs = (
        some and method_names(evidence, some, after=lambda method: cite(*configs[method].cite))
        for some in (new, [method for method in methods if method not in new])
    )
    yield f"We compared {ours} with {theirs}." if theirs else f"We evaluated {ours}."
    yield from filter(None, (configs[method].description.remark for method in methods))
    searching, table = [each.method for each in settings if each.searched], cite_tables("settings")
    if searching:
        whose = (
            "all methods"
            if len(searching) == len(methods) > 2
            else method_names(evidence, searching)
        )
        yield (
            f"The hyperparameters of {whose} were chosen anew in each trial, from its training "
            f"rows alone{table}."
        )
    else:
        yield f"We list the methods' settings{table}."
    untuned = {m for c in comparisons for m in c.groups.get(UNTUNED, ())} - set(searching)
    if kept := [method for method in methods if method in untuned]:
        yield f"We did not tune {method_names(evidence, kept)}."


def _origins(every: Sequence[Evidence], rivals: set[str], changed: str) -> list[str]:
    """Say whose scores were not measured here, in the comparison and in its studies."""
    first = every[0]
    cells = {cell: records for each in every for cell, records in each.trials.cells.items()}
    sources = {cell: source for each in every for cell, source in each.sources.items()}
    merged = replace(first, trials=replace(first.trials, cells=cells), sources=sources)
    return origins(merged, list(dict.fromkeys(method for _, method in cells)), rivals, changed)


def _tests(comparisons: Sequence[TaskComparison], every: Sequence[TaskComparison]) -> Iterator[str]:
    """Name the metrics, and the tests that `every` comparison made, the studies' among them."""
    metrics = [
        listed(METRICS[each.metric].label for each in (c, *c.further))
        + (f" for {c.task}" if comparisons[1:] else "")
        for c in comparisons
    ]
    yield f"We report the test {', and '.join(metrics)}."
    if any(any(comparison.outcomes) for comparison in every):
        yield (
            "On one data set, a method wins or loses if the 95% interval of the paired differences "
            f"excludes zero, after correcting for overlapping training sets{cite('nadeau2003')}, "
            "and otherwise ties."
        )
        yield from next(filter(None, map(missing_verdicts, every)), [])
    if tested := [comparison for comparison in every if comparison.can_be_significant]:
        holm = f", with Holm's correction{cite('holm1979')}"
        if not any(comparison.is_corrected for comparison in tested):
            holm = ""
        elif any(not c.rivals_named and len(c.groups) > 1 for c in tested):
            holm += " within each group of baselines"
        yield (
            f"Over the data sets{' of a task' if comparisons[1:] else ''}, we applied Wilcoxon's "
            f"two-sided signed-rank test{cite('wilcoxon1945')} to the means at the {ALPHA} "
            f"level{holm}."
        )
    if any(comparison.ranking and comparison.ranking.test for comparison in comparisons):
        yield (
            f"We compared mean ranks by Friedman's test{cite('friedman1937')} and Nemenyi's "
            f"post-hoc test{cite('demsar2006')}."
        )
