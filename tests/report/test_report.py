"""Marks, verdicts, statistics and claims, on records made for the purpose."""

import re

import numpy as np
import pytest
from scipy import stats

from pullback.analysis.claims import Tally, cases_of
from pullback.analysis.evidence import Evidence
from pullback.analysis.inference import (
    cliques,
    corrected_t_test,
    friedman_test,
    holm,
    mean_ranks,
    paired_leads,
)
from pullback.analysis.rules import judge
from pullback.analysis.summary import Summary
from pullback.config.catalog import Catalog
from pullback.config.dataset import Split
from pullback.config.paper import ExperimentConfig
from pullback.report.entries import score_styles, time_styles
from pullback.report.render import html, markdown
from pullback.report.render.model import Entry, Heading, Table, words
from pullback.report.render.numbers import format_score, format_seconds
from pullback.report.replication.document import replication
from pullback.report.replication.experiments import experiment_section
from pullback.report.replication.tables import results_table
from pullback.report.replication.verdicts import claim_tables
from pullback.store.records import Record, TrialSet, by_cell, read_trials
from support import read_csv


def records(scores, method="m", **fields):
    fields = {"metric": "rmse", "fit_seconds": 1.0, "predict_seconds": 1.0, **fields}
    fields |= {"dataset": "fried", "method": method, "seed": 0, "profile": "standard", "key": "k"}
    return [Record(trial=at, status="ok", score=s, **fields) for at, s in enumerate(scores)]


def evidence(*lists):
    return Evidence(Catalog(), TrialSet(by_cell(r for rs in lists for r in rs), 0, "standard"))


@pytest.mark.parametrize(
    ("metric", "means", "styles"),
    [
        ("rmse", [0.100, 0.106], ["bold", "plain"]),
        ("rmse", [0.105, 0.100, 0.109], ["underline", "underline", "plain"]),
        ("accuracy", [0.80, 0.82], ["plain", "bold"]),
        ("accuracy", [0.80, 0.815], ["underline", "underline"]),
    ],
)
def test_bold_and_underline(metric, means, styles):
    row = [Summary(records([mean], metric=metric)) for mean in means]
    assert score_styles([*row, Summary([])]) == [*styles, "plain"]


def test_times_and_digits():
    row = [Summary(records([0.1], fit_seconds=seconds)) for seconds in (2.0, 0.5)]
    assert time_styles(row) == ["plain", "bold"]
    assert [format_seconds(s) for s in (0.000099, 0.0001)] == ["<0.0001", "0.0001"]
    assert [format_score(0.08271, "rmse"), format_score(0.924, "accuracy")] == ["0.0827", "92.40%"]


@pytest.mark.parametrize(
    ("metric", "scores", "paper", "verdict"),
    [
        ("rmse", [0.105], 0.1, "reproduced"),
        ("rmse", [0.1051], 0.1, "differs (ours worse)"),
        ("rmse", [0.0949], 0.1, "differs (ours better)"),
        ("rmse", np.linspace(0.09, 0.2, 20), 0.1, "plausible"),
        ("rmse", np.linspace(0.09, 0.2, 19), 0.1, "differs (ours worse)"),
        ("rmse", np.linspace(0.099, 0.2, 20), 0.1, "differs (ours worse)"),
        ("accuracy", [0.915], 0.9, "reproduced"),
        ("accuracy", [0.916], 0.9, "differs (ours better)"),
        ("accuracy", [], 0.9, "not run"),
    ],
)
def test_verdicts(metric, scores, paper, verdict):
    assert judge(Summary(records(scores, metric=metric)), paper) == verdict


def test_a_table_shows_our_figures_and_owns_up_to_two_cpus():
    both = evidence(records([0.5], "i-elm", cpu="A"), records([0.0834], "pullback", cpu="B"))
    text = markdown.render_table(results_table(both.catalog.tables["table4"], both))
    (row,) = [line for line in text.splitlines() if line.startswith("| Fried")]
    assert [cell.strip() for cell in row.split("|")[2::6]] == ["0.5000", "**0.0834**"]
    assert "1 of 48 cells agree with the paper (within 5%); 1 different; 46 not run" in text
    assert "different CPUs: A; B" in text


def test_the_corrected_t_test():
    ours, theirs = [0.8, 0.9, 0.85, 0.95], [0.7, 0.85, 0.7, 0.9]
    split = Split(train=3, test=1)
    leads = paired_leads(dict(enumerate(ours)), dict(enumerate(theirs)), "accuracy")
    lead = corrected_t_test(leads, split)
    # 1/4 + 1/3 in place of 1/4 shrinks the plain statistic by the root of their ratio.
    t = stats.ttest_rel(ours, theirs).statistic / np.sqrt(7 / 3)
    assert lead.p == pytest.approx(2 * stats.t.sf(t, 3))
    assert (lead.mean, lead.low) == pytest.approx((0.0875, 0.0875 * (1 - 3.182446 / t)))
    assert corrected_t_test([0, 0], split) == (0, 0, 0, 1)
    assert corrected_t_test(paired_leads({0: 1, 1: 1}, {1: 2}, "rmse"), split) is None


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_ranks():
    errors = np.tile([0.2, 0.1, 0.3, 0.4], (14, 1))
    ranking = friedman_test(errors)
    assert mean_ranks(errors) == [2, 1, 3, 4]
    assert ranking.statistic == pytest.approx(14 * 3)  # N(k - 1), where all sets agree
    assert ranking.critical_difference == pytest.approx(2.569 * np.sqrt(20 / 84), abs=1e-3)
    assert cliques([1, 1.5, 2, 2.8, 5], 1.0) == [(1, 2), (2, 2.8)]


@pytest.mark.parametrize(
    ("n_true", "verdict"),
    [(9, "holds"), (8, "holds in part"), (5, "holds in part"), (4, "does not hold")],
)
def test_a_claims_verdict(n_true, verdict):
    assert Tally(n_true, 10).verdict == verdict


def truths(test, *lists):
    known = evidence(*lists)
    claim = next(claim for claim in known.catalog.suite.claims if claim.test == test)
    return [case.true for case in cases_of(claim, known) if case.true is not None]


def test_a_steady_lead_that_is_more_than_close_is_clearly_better_and_the_report_says_so():
    ours = records([0.1] * 10, "pullback")
    far, near = [0.9] + [0.101] * 9, [0.13] + [0.101] * 9
    assert truths("far-better", ours, records(near, "elm-1")) == [False]
    assert truths("far-better", ours, records([*far[:8], 0.09, 0.09], "elm-1")) == [False]
    verdicts, _ = claim_tables(evidence(ours, records(far, "elm-1")))
    [row] = [row for row in verdicts.rows if row[0].text.startswith("Far better")]
    assert [entry.text for entry in row[1:3]] == ["holds", "1 of 1"]
    assert "changed after the results were seen" in row[0].notes[0]
    assert "true in 0 of 1 and does not hold" in row[0].notes[0]

    grown = [
        record.model_copy(update={"test_curve": (record.score, 0.1)})
        for record in records(far, "pullback@curve")
    ]
    assert truths("one-node", grown) == [False]


def test_a_side_that_is_behind_on_average_is_not_clearly_better():
    ours = records([0.9] + [0.1] * 9, "pullback")
    assert truths("far-better", ours, records([0.101] * 10, "elm-1")) == [False]


@pytest.mark.parametrize(
    ("order", "n_trials", "expected"),
    [("shuffled", 5, [True]), ("shuffled", 4, []), ("unshuffled", 10, [])],
)
def test_far_better_needs_five_trials_whose_rows_differ(order, n_trials, expected):
    known = evidence(records([0.1] * n_trials, "pullback"), records([0.3] * n_trials, "elm-1"))
    fried = known.catalog.datasets["fried"]
    split = fried.split.reordered(order)
    catalog = Catalog()
    catalog.datasets.add("fried", fried.model_copy(update={"split": split}))
    claim = next(claim for claim in catalog.suite.claims if claim.test == "far-better")
    cases = cases_of(claim, Evidence(catalog, known.trials))
    assert [case.true for case in cases if case.true is not None] == expected


def test_variants_have_standard_deviations_and_no_empty_column_for_the_paper():
    known = evidence(records([0.1, 0.3], "ridge"))
    block = {"title": "Plain", "datasets": ["fried"], "methods": ["ridge"]}
    experiment = ExperimentConfig(id="e", title="E", kind="variants", trials=2, blocks=[block])
    table = experiment_section(experiment, known)[-1]
    assert [group.heading for group in table.groups] == ["Data set", "Plain"]
    assert (table.rows[0][1].text, table.rows[0][1].sd) == ("0.2000", "0.1414")


@pytest.mark.parametrize(
    ("order", "expected"), [(None, ["+0.2000 to +0.2000", "1"]), ("unshuffled", ["", ""])]
)
def test_a_larger_size_is_not_called_better_from_trials_on_one_split(order, expected):
    known = evidence(records([0.1] * 5, "elm@c", test_curve=(0.3, 0.1), train_curve=(0.3, 0.1)))
    block = {"datasets": ["fried"], "methods": ["elm"], "change": {"name": "c", "order": order}}
    experiment = ExperimentConfig(id="e", title="E", kind="curves", trials=5, blocks=[block])
    _, table, _ = experiment_section(experiment, known)
    assert [entry.text for entry in table.rows[0][5:7]] == expected


def test_a_label_with_an_at_sign_is_a_method_and_not_a_variant():
    own = records([0.1, 0.2], "kNN@5", method_version="@3f9a")
    noisy = records([0.3], "kNN@5@noise-0.2", method_version="@3f9a")
    write_up = replication(evidence(own, noisy))
    assert "3 finished trials of kNN@5, on 1 data set. Of those, 1 are" in write_up.shown[0].text
    assert [row[1].text for row in write_up.in_notebook[0].rows] == ["kNN@5"]


def test_labels_are_inert_in_html():
    label = "R&D_50%|<b>"
    table = Table("t", label, [words(label)], [[Entry(label, notes=(label,))]], (label,))
    page = html.render_document([Heading(label, 1), table], {})
    assert "<b>" not in page
    assert page.count("R&amp;D_50%|&lt;b&gt;") == 7


@pytest.mark.slow
def test_a_report_from_a_few_trials_says_what_was_not_run(project):
    project.run("reproduce table4 bias causes --datasets wine --trials 1")
    project.run("report --out page")
    text = (project.path / "page/replication.md").read_text()
    assert "134 were not run" in text
    assert "Not run: 'pullback reproduce nodes'" in text
    assert "As printed" in (project.out / "bias.md").read_text()
    assert "As printed" in (project.out / "bias.tex").read_text()
    board = read_csv(project.path / "page/leaderboard.csv")
    assert [row["mean_rank"] for row in board] == [f"{rank}.0" for rank in range(1, len(board) + 1)]
    assert {"pullback", "i-elm"} <= {row["method"] for row in board}


@pytest.mark.slow
def test_a_report_on_a_comparison_says_what_it_holds_and_leaves_out_what_was_not_run(project):
    project.add_method("mine")
    project.run("compare mine --datasets wine --against i-elm --trials 2")
    printed = " ".join(project.run("report").split())
    assert "hold 2 finished trials of mine, on 1 data set" in printed
    page = (project.out / "replication.md").read_text(encoding="utf-8")
    assert "not run" not in (printed + page).lower()
    assert not list(project.out.glob("table*"))
    (project.out / "compare.tex").unlink()
    assert "0 trials to run" in project.run(re.search("`pullback (reproduce .*?)`", printed)[1])
    assert (project.out / "compare.tex").exists()

    project.run("reproduce table6 --datasets wine --trials 1")
    printed = " ".join(project.run("report").split())
    assert "They give 2 of the paper's results" in printed
    assert "were not run" not in printed
    assert sorted(path.name for path in project.out.glob("table*.csv")) == [
        f"table{number}.csv" for number in (4, 5, 6)
    ]


def test_a_report_does_not_rank_two_versions_of_a_method_together(project):
    run = "run --methods mine,constant --trials 1 --datasets"
    project.add_method("mine")
    project.run(f"{run} wine,machine-cpu")
    project.add_method("mine", fit="self.mean_ += 1")
    project.run(f"{run} wine")
    note = "The trials of mine on machine-cpu come from another version"
    assert note in " ".join(project.run("report").split())
    for name in ("replication.md", "leaderboard.md"):
        assert note in (project.out / name).read_text(encoding="utf-8")
    assert {row["datasets"] for row in read_csv(project.out / "leaderboard.csv")} == {"1"}
    assert ("machine-cpu", "mine", 0) in project.scores()


def test_a_curve_ends_at_the_score_of_the_whole_network(project):
    project.write(
        "configs/experiments/grow.yaml",
        """\
        title: Growth
        kind: curves
        trials: 2
        blocks:
          - datasets: [machine-cpu]
            methods: [pullback, elm]
            change: {name: curve, params: {n_nodes: 4}, curve: true}
        """,
    )
    project.run("reproduce grow table6 --datasets machine-cpu --trials 2")
    cells = by_cell(read_trials(project.out / "trials.csv"))
    for method in ("pullback", "elm"):
        grown = cells["machine-cpu", f"{method}@curve"][0]
        assert (len(grown.train_curve), grown.test_curve[3]) == (4, pytest.approx(grown.score))
    one_node = cells["machine-cpu", "pullback"][1].score
    assert cells["machine-cpu", "pullback@curve"][1].test_curve[0] == pytest.approx(one_node)
    assert {path.name for path in project.out.glob("figures/*")} == {"grow.svg", "grow.pdf"}
