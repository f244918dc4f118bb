"""Wins, tests, ranks and times, counted from scores."""

import numpy as np
import pytest
from scipy import stats

from invented import SETS, made_up, staircase, write_up_of
from pullback.analysis.inference import fewest_datasets, friedman_test, signed_rank_test
from pullback.analysis.ranking import leaderboard
from pullback.analysis.summary import Summary
from pullback.config.paper import ExperimentConfig
from pullback.report.render.terminal import render_document
from pullback.report.replication.experiments import experiment_section
from pullback.report.replication.leaderboard import add_leaderboards
from pullback.report.write import WriteUp
from pullback.study.events import Pace, Training
from support import ROOT


def leaderboard_footer(evidence):
    return add_leaderboards(WriteUp([]), evidence, [], [])[0][0].footer[0]


@pytest.mark.parametrize("new_methods", [("new",), ("new", "theirs")])
def test_a_single_imported_score_does_not_cut_the_others_ranks_to_its_trial(new_methods):
    # Only in trial 0 is the new method behind.
    trials = {"new": [0.3] + [0.1] * 9, "elm": [0.2] * 10, "theirs": [0.25], "others": [0.26]}
    scores = {(dataset, method): trials[method] for dataset in SETS for method in trials}
    ranking = made_up(scores, new_methods=new_methods).ranking
    assert ranking.ranks == {"new": 1, "elm": 2}
    assert (ranking.too_few_trials, ranking.fewer_trials) == (["theirs", "others"], {})


def test_a_lead_that_only_the_uncorrected_test_finds_is_a_tie():
    leads = np.array([0.01, 0.03] * 5) - 0.012
    assert stats.ttest_1samp(leads, 0).pvalue < 0.05
    comparison = made_up({("machine-cpu", "new"): [0.1] * 10, ("machine-cpu", "old"): 0.1 + leads})
    assert comparison.pairs[0].counts == [0, 1, 0]


def test_a_fixed_split_gives_no_verdict(project):
    config = (ROOT / "configs/datasets/wine.yaml").read_text()
    project.write("configs/datasets/wine.yaml", config.replace("2000}", "2000, order: unshuffled}"))
    comparison = made_up({("wine", "new"): [0.1] * 10, ("wine", "old"): [0.2] * 10})
    assert comparison.pairs[0].counts == [0, 0, 0]


@pytest.mark.parametrize(("cpu", "speed_up"), [("one", 2), ("another", None)])
def test_times_are_compared_only_within_one_cpu(cpu, speed_up):
    comparison = made_up({("wine", m): [0.1] for m in ("new", "slower")}, cpus={"slower": cpu})
    assert comparison.pairs[0].speed_up == (speed_up and pytest.approx((speed_up, speed_up)))
    write_up = write_up_of(comparison)
    assert bool(write_up.pictures) == bool(speed_up)
    assert ("--fresh" in render_document(write_up.shown)) != bool(speed_up)


def test_published_times_are_never_compared_but_a_trial_timed_here_is():
    scores = {("wine", method): [0.1] * 5 for method in ("new", "old")}
    sources = {("wine", "old"): "published"}
    published = made_up(scores, sources=sources)  # from the same model of CPU
    assert published.pairs[0].speed_up is None
    assert not write_up_of(published).pictures
    first = published.evidence.trials.cells["wine", "old"][0]
    again = first.model_copy(update={"fit_seconds": 6, "search_seconds": 24})
    retimed = made_up(scores, sources=sources, retimed={("wine", "old"): [again]})
    assert retimed.pairs[0].speed_up == pytest.approx((2, 10))


@pytest.mark.parametrize(("n_trials", "n_behind", "side"), [(10, 1, 1), (10, 2, 0), (9, 0, 0)])
def test_a_tie_is_steady_from_nine_of_ten_trials(n_trials, n_behind, side):
    leads = np.array([0.5] + [-0.001] * n_behind + [0.001] * (n_trials - 1 - n_behind))
    for sign in (1, -1):
        scores = {("wine", "new"): [1] * n_trials, ("wine", "old"): 1 + sign * leads}
        test = made_up(scores).pairs[0].tests["wine"]
        assert (test.outcome, test.steady_side) == ("tie", sign * side)


@pytest.mark.parametrize(("n_tests", "n_datasets"), [(1, 6), (2, 7), (7, 9), (12, 9), (13, 10)])
def test_the_fewest_data_sets_for_holms_p_to_be_significant(n_tests, n_datasets):
    assert fewest_datasets(n_tests) == n_datasets
    least = [n_tests * stats.wilcoxon(range(1, n + 1)).pvalue for n in (n_datasets, n_datasets - 1)]
    assert least[0] < 0.05 <= least[1]


def test_each_pair_of_new_methods_is_listed_once():
    comparison = made_up(staircase(["a", "b", "c", "elm"]), new_methods=("a", "b", "c"))
    listed = [pair.method + pair.rival for pair in comparison.pairs]
    assert listed == ["ab", "ac", "aelm", "bc", "belm", "celm"]


def test_the_leaderboard_ranks_complete_methods_and_counts_the_search_in_a_time():
    scores = staircase(["best", "quick", "x" * 9, "elm@variant"]) | {("wine", "rare"): [0.0] * 5}
    evidence = made_up(scores, fields={"best": {"search_seconds": 96}}).evidence
    board = leaderboard(evidence, "regression")
    assert board.ranking.ranks == {"best": 1, "quick": 2, "x" * 9: 3}
    assert board.ranking.methods_left_out == ["rare"]
    assert board.times["best"] == pytest.approx((4, 100, 1))
    assert board.unbeaten == ["best", "quick"]
    assert leaderboard(evidence, "classification") is None


def test_the_leaderboard_takes_its_times_from_one_cpu():
    evidence = made_up(staircase(["best", "quick"], ["wine", "puma", "fried"])).evidence
    slowed = {"cpu": "slower", "fit_seconds": 1000}
    for dataset, first in [("wine", 1), ("puma", 0)]:
        trials = evidence.trials.cells[dataset, "best"]
        trials[first:] = [record.model_copy(update=slowed) for record in trials[first:]]
    board = leaderboard(evidence, "regression")
    assert board.times["best"].fit == pytest.approx(4)
    assert len(board.ranking.datasets) == 3
    footer = leaderboard_footer(evidence)
    assert "only of the trials run on one. They leave out Puma" in footer

    apart = made_up(staircase(["best", "quick"]), cpus={"best": "slower"}).evidence
    assert "different CPUs: one; slower" in leaderboard_footer(apart)


def test_the_time_left_weighs_each_cell_by_its_own_trials():
    comparison = made_up({("wine", "a" * 1000): [0.1] * 3, ("wine", "b"): [0.1] * 50})
    slow, quick = comparison.evidence.trials.cells.values()
    pace = Pace(record.cell for record in slow + quick)
    assert pace.after(quick[0], now=5) == Training(1, 53, None)
    assert pace.after(slow[0], now=1005).seconds_left == pytest.approx(2 * 1001 + 49 * 2, rel=0.01)


@pytest.mark.parametrize("n_datasets", [1, 9, 60])
def test_wilcoxons_p_without_ties_is_scipys_exact_one(n_datasets):
    leads = np.random.default_rng(0).normal(0.2, 1, n_datasets)
    assert signed_rank_test(leads)[0] == pytest.approx(stats.wilcoxon(leads, method="exact").pvalue)


def test_wilcoxons_p_with_ties_counts_the_choices_of_signs():
    # The ranks are 1.5, 1.5, 3 and 4, and 3 of the 16 choices give one side 1.5 or less.
    assert signed_rank_test([-1, 1, 2, 3, 0]) == (2 * 3 / 16, 1)
    assert signed_rank_test([0, 1e-15]) == (1, 0)


@pytest.mark.parametrize("n_methods", [3, 30])
def test_friedmans_test_and_the_critical_difference_are_scipys(n_methods):
    errors = np.random.default_rng(0).integers(0, 4, (12, n_methods)).astype(float)
    q = stats.studentized_range.ppf(0.95, n_methods, np.inf)
    difference = q * np.sqrt(n_methods * (n_methods + 1) / 12 / 12)
    assert friedman_test(errors) == pytest.approx((*stats.friedmanchisquare(*errors.T), difference))


@pytest.mark.parametrize(("n_trials", "p"), [(2, ""), (5, "<0.001")])
def test_an_experiment_of_ranks_gives_no_p_from_under_five_trials(n_trials, p):
    scores = {("wine", "pullback"): [0.1] * n_trials, ("wine", "elm"): [0.2] * n_trials}
    block = {"datasets": ["wine"], "methods": ["pullback", "elm"], "rivals": ["elm"]}
    experiment = ExperimentConfig(id="r", title="R", kind="ranks", trials=5, blocks=[block])
    *_, table = experiment_section(experiment, made_up(scores).evidence)
    assert [entry.text for entry in table.rows[0][-2:]] == ["+0.1000", p]
    assert f"significantly ahead on {int(bool(p))} of 1, behind on 0" in table.footer[0]


def test_ranks_drop_a_sparse_rival_rather_than_most_data_sets():
    scores = staircase(["new", "elm", "ridge"]) | staircase(["bp"], SETS[:4])
    ranking = made_up(scores).ranking  # 6 x 3 scores, where the other choice has 4 x 4
    assert (ranking.methods_left_out, ranking.datasets) == (["bp"], SETS)


def test_times_leave_out_the_rival_that_was_timed_least_if_no_set_has_them_all():
    scores = staircase(["new"]) | staircase(["elm"], SETS[:2]) | staircase(["bp"], SETS[2:5])
    assert {m: list(sets) for m, sets in made_up(scores).timed_block.items()} == {
        "new": SETS[2:5],
        "bp": SETS[2:5],
    }


def test_a_slowdown_is_the_wall_time_of_fit_and_search_over_their_cpu_time():
    comparison = made_up({("wine", "new"): [0.1] * 3})  # each fit takes 3 s
    waited, crowded, plain = comparison.evidence.trials.cells["wine", "new"]
    waited = waited.model_copy(update={"search_seconds": 7, "cores_used": 0.2})
    summary = Summary([waited, crowded.model_copy(update={"cores_used": 3}), plain])
    assert summary.slowdown == pytest.approx((10 + 3 + 3) / (2 + 3 + 3))
    assert (summary.most_cores, summary.search_timed_apart) == (3, True)
