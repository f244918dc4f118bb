"""A collection's part of the report. Its scores are invented, to test the counting alone."""

from dataclasses import replace

import pytest

from pullback.analysis.collection import split_off_collections
from pullback.analysis.evidence import Evidence
from pullback.config.catalog import Catalog
from pullback.report.render.markdown import render_document
from pullback.report.replication.document import replication
from pullback.report.replication.leaderboard import collection_section
from pullback.store.records import Record, TrialSet, by_cell
from pullback.store.table import published_table

MEMBERS = Catalog().collections["uci"].members


def cells(**scores):
    """Four equal trials of each method on as many of the sets as it has scores."""
    fields = {"status": "ok", "metric": "accuracy", "seed": 0, "profile": "standard", "key": "k"}
    fields |= {"fit_seconds": 1.0, "predict_seconds": 1.0, "cpu": "another CPU"}
    return by_cell(
        Record(dataset=dataset, method=method, trial=trial, score=score, **fields)
        for method, values in scores.items()
        for dataset, score in zip(MEMBERS, values, strict=False)
        for trial in range(4)
    )


def section(**scores):
    _, (trials,) = split_off_collections(
        Evidence(Catalog(), TrialSet(cells(**scores), 0, "standard"))
    )
    return " ".join(render_document(collection_section(trials, [])).split())


def test_only_a_mean_over_the_whole_collection_stands_beside_its_authors():
    text = section(svm=[0.5] * 98)
    assert "on 98 of its 99 data sets, timed on another CPU" in text
    assert "82.27%" not in text
    text = section(svm=[0.5] * 99, **{"kelm-tuned": [0.6] * 98})
    assert "| LIBSVM | 82.27% | 99 | SVM | 50.00% | 99 |" in text
    assert "| 82.21% | 96 | Kernel ELM (tuned) | \N{EN DASH}<sup>a</sup> |" in text


@pytest.mark.slow
def test_its_trials_move_nothing_that_is_said_of_the_paper():
    paper = published_table().read(["sonar"])
    both = replace(paper, cells=paper.cells | cells(pullback=[0.8, 0.6], svm=[0.9, 0.7]))
    before, after = (replication(Evidence(Catalog(), trials)).files for trials in (paper, both))
    for name in before.keys() - {"replication.md", "report.html", "leaderboard.md"}:
        assert after[name][: len(before[name])] == before[name], name
    *_, svm, proposed = after["leaderboard.csv"]
    assert svm[:4] == ["uci", "svm", 1, 2]
    assert (svm[-1], proposed[-1]) == pytest.approx((0.8, 0.7))
    pages = [render_document(files["replication.md"]) for files in (before, after)]
    start, _, rest = pages[1].partition("## The UCI collection")
    assert start + rest[rest.index("## Every score") :] == pages[0]
