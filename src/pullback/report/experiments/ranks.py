"""Ranks over the data sets, and paired tests on each."""

from collections.abc import Iterator, Sequence

from ...analysis.evidence import Evidence
from ...analysis.inference import ALPHA, FEWEST_TRIALS, holm, paired_test
from ...analysis.ranking import rank_methods
from ...analysis.rules import is_close
from ...analysis.summary import most_trials
from ...config.dataset import Split
from ...config.paper import Block, ExperimentConfig
from ..entries import caveats, friedman_in_words, mean_text, method_name, provenance, rank_limits
from ..figures import rank_picture
from ..render.model import Columns, Element, Entry, Heading, Paragraph, Table, words
from ..render.numbers import counted, format_difference, format_p, listed


def ranks(experiment: ExperimentConfig, everything: Evidence) -> Iterator[Element]:
    """Build the section of an experiment of the kind `ranks`."""
    blocks = (part for block in experiment.blocks for part in _by_task(block, everything))
    for number, block in enumerate(blocks, start=1):
        evidence = everything.within(block)
        complete = [d for d in block.datasets if all(evidence.summary(d, m) for m in block.methods)]
        if not complete:
            continue
        name = f"{experiment.id}-{number}"
        yield Heading(block.title, 3)
        yield from _ranking(name, block, evidence)
        if evidence.proposed not in block.methods:
            continue
        splits = {d: block.split_of(evidence.catalog.datasets[d]) for d in complete}
        controls = [m for m in evidence.catalog.suite.controls if m in block.methods]
        rivals = [method for method in block.rivals if method in block.methods]
        for title, others in (("its rivals", rivals), ("the controls", controls)):
            if others:
                yield _paired_tests(name, title, splits, others, evidence)


def _by_task(block: Block, evidence: Evidence) -> Iterator[Block]:
    """Divide a block by task, and give each part the methods that can do its task."""
    known = [name for name in block.datasets if name in evidence.catalog.datasets]
    tasks, methods = dict.fromkeys(map(evidence.task, known)), evidence.catalog.methods
    for task in tasks:
        title = block.label if block.title or block.change else task.capitalize()
        part = {
            "title": f"{title}: {task}" if len(tasks) > 1 and title.lower() != task else title,
            "datasets": tuple(name for name in known if evidence.task(name) == task),
            "methods": tuple(m for m in block.methods if m not in methods or methods[m].does(task)),
        }
        if part["methods"]:
            yield block.model_copy(update=part)


def _ranking(name: str, block: Block, evidence: Evidence) -> Iterator[Element]:
    ranking = rank_methods(evidence, block.datasets, block.methods)
    if ranking is None or ranking.test is None:
        yield Paragraph("Ranks need three methods that have all run on two data sets.")
        return
    in_order = (f"{method_name(evidence, m)} ({ranking.ranks[m]:.2f})" for m in ranking.best_first)
    sentences = [
        f"Mean ranks over {counted(len(ranking.datasets), 'data set')} are, best first: "
        f"{listed(in_order)}.",
        friedman_in_words(ranking.test),
        *rank_limits(evidence, ranking),
    ]
    yield Paragraph(" ".join(sentences))
    yield rank_picture(name, block.title, evidence, ranking, [evidence.proposed])


def _paired_tests(
    name: str, against: str, splits: dict[str, Split], rivals: Sequence[str], evidence: Evidence
) -> Table:
    """Test the proposed method against each rival, on the data sets of `splits`."""
    datasets, undecided = list(splits), False
    own = [evidence.summary(dataset, evidence.proposed) for dataset in datasets]
    n_trials, findings = most_trials(own), []
    rows = [
        [Entry(evidence.dataset_label(d)), Entry(mean_text(ours), notes=caveats(ours, n_trials))]
        for d, ours in zip(datasets, own, strict=True)
    ]
    for method in rivals:
        theirs = [evidence.summary(dataset, method) for dataset in datasets]
        pairs = list(zip(own, theirs, strict=True))
        tests = [
            paired_test(ours.scores, rival.scores, ours.metric, split)
            for (ours, rival), split in zip(pairs, splits.values(), strict=True)
        ]
        p_values = [test.p if test else None for test in tests]
        undecided = undecided or None in p_values
        adjusted, signs = holm([1.0 if p is None else p for p in p_values]), []
        for row, rival, test, p in zip(rows, theirs, tests, adjusted, strict=True):
            difference = format_difference(test.lead, rival.metric) if test else ""
            row.append(Entry(mean_text(rival), notes=caveats(rival, n_trials)))
            row.append(Entry(difference, "bold" if p < ALPHA else "plain"))
            row.append(Entry(format_p(p) if test and test.outcome else ""))
            signs += [test.lead > 0] if test and p < ALPHA else []
        close = sum(is_close(ours.mean - rival.mean, ours.metric) for ours, rival in pairs)
        findings.append(
            f"Against {evidence.method_label(method)}: significantly ahead on {sum(signs)} of "
            f"{len(datasets)}, behind on {len(signs) - sum(signs)}; the means are close on {close}."
        )
    groups = [
        words("Data set"),
        Columns(evidence.method_label(evidence.proposed)),
        *(Columns(evidence.method_label(method), ("mean", "lead", "p")) for method in rivals),
    ]
    method_note = (
        "The lead is the proposed method's, so a positive one favours it. p is from a paired "
        "t-test with Nadeau and Bengio's correction, and Holm's adjustment down each column; "
        f"bold is under {ALPHA}."
    )
    if undecided:
        method_note += (
            f" There is no p where two methods share under {FEWEST_TRIALS} distinct splits."
        )
    footer = (" ".join(findings), method_note, *provenance(evidence, own))
    return Table(name, f"The proposed method against {against}", groups, rows, footer)
