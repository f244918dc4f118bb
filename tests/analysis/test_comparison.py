"""Wins, tests, ranks and times, counted from scores."""

import numpy as np
import pytest
from scipy import stats

from pullback.analysis.comparison import TaskComparison
from pullback.analysis.evidence import Evidence
from pullback.config.catalog import Catalog
from pullback.report.comparison.document import comparison_write_up
from pullback.report.render.terminal import render_document
from pullback.store.records import Record
from pullback.store.trial_set import TrialSet, by_cell
from pullback.study.events import Pace, Training
from support import ROOT

SETS = ["abalone", "wine", "machine-cpu", "puma", "fried", "california"]


def made_up(scores, cpus=None, new_methods=("new",)):
    """A comparison of invented scores, which serves only to test the counting."""
    fixed = {"status": "ok", "metric": "rmse", "seed": 0, "profile": "standard", "key": ""}
    records = [
        Record(
            **{"dataset": d, "method": m, "trial": t, "score": score, **fixed},
            **{"fit_seconds": len(m), "predict_seconds": 1, "cpu": (cpus or {}).get(m, "one")},
        )
        for (d, m), values in scores.items()
        for t, score in enumerate(values)
    ]
    datasets, methods = (list(dict.fromkeys(names)) for names in zip(*scores, strict=True))
    evidence = Evidence(Catalog(), TrialSet(by_cell(records), 0, "standard"))
    rivals = [method for method in methods if method not in new_methods]
    return TaskComparison(evidence, "regression", datasets, list(new_methods), rivals)


def test_verdicts_tests_and_ranks_follow_the_protocol():
    rng, scores = np.random.default_rng(0), {}
    for dataset in SETS:
        own = rng.uniform(0.1, 0.2, 10)
        scores[dataset, "new"] = own
        scores[dataset, "worse"] = own + rng.uniform(0.01, 0.02, 10)
        scores[dataset, "same"] = own * (1 + 1e-15)
        scores[dataset, "few"] = own[:4] - rng.uniform(0.01, 0.02, 4)
    scores["wine", "sparse"] = scores["wine", "new"] - 0.05
    comparison = made_up(scores)
    tallies = {tally.rival: tally for tally in comparison.pairs}
    counts = {rival: tally.counts for rival, tally in tallies.items()}
    assert counts == {"worse": [6, 0, 0], "same": [0, 6, 0], "few": [0, 0, 0], "sparse": [0, 0, 1]}
    assert (tallies["worse"].p, tallies["worse"].adjusted) == (2 / 64, 4 * 2 / 64)
    assert tallies["same"].p == 1
    assert comparison.ranking.datasets == SETS
    assert comparison.ranking.ranks == {"new": 2.5, "worse": 4, "same": 2.5, "few": 1}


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
    comparison = made_up({("wine", m): [0.1] for m in ("new", "slower")}, {"slower": cpu})
    assert comparison.pairs[0].speed_up == (speed_up and (speed_up, speed_up))
    write_up = comparison_write_up([comparison])
    assert bool(write_up.pictures) == bool(speed_up)
    assert ("--fresh" in render_document(write_up.shown)) != bool(speed_up)


def test_the_time_left_weighs_each_cell_by_its_own_trials():
    comparison = made_up({("wine", "a" * 1000): [0.1] * 3, ("wine", "b"): [0.1] * 50})
    slow, quick = comparison.evidence.trials.cells.values()
    jobs = [type("Job", (), {"cell": type("Cell", (), {"id": r.cell})}) for r in slow + quick]
    pace = Pace(jobs)
    assert pace.after(quick[0], now=5) == Training(1, 53, None)
    assert pace.after(slow[0], now=1005).seconds_left == pytest.approx(2 * 1001 + 49 * 2, rel=0.01)
