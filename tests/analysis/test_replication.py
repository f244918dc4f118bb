"""The replication's report, held to a plain version of the protocol that starts from trials.csv.

It is checked on the published trials, and on a scrambled copy of some of them. That copy has what
a user's folder may have and the published one lacks: gaps, uneven numbers of trials and two CPUs.
"""

import json
import re
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pullback
from pullback.config.catalog import Catalog
from pullback.report.render.markdown import render_document
from support import REFERENCE

CATALOG = Catalog()
PROPOSED, CLAIMS = CATALOG.suite.proposed, CATALOG.suite.claims
TABLES = [CATALOG.tables[name] for name in CATALOG.tables]
CLOSE = {"regression": 0.005, "classification": 0.015}
FIRST = 10  # the trials that an experiment uses
TINY = 1e-12


def task(dataset):
    return CATALOG.datasets[dataset].task


def gain(dataset, score, other):
    """How much better `score` is than `other`."""
    return other - score if task(dataset) == "regression" else score - other


def far_ahead(dataset, score, other):
    return gain(dataset, score, other) > CLOSE[task(dataset)] + TINY


def mean(trials, column="score"):
    return np.mean([row[column] for row in trials.values()])


def first(trials, n):
    return {at: row for at, row in trials.items() if at < n}


def printed(score, dataset):
    return f"{score:.4f}" if task(dataset) == "regression" else f"{100 * score:.2f}%"


def labels(dataset, method):
    return CATALOG.datasets[dataset].label, CATALOG.methods[method].label


# The paper's figures, as (table, data set, method, score), and the first for each cell.
FIGURES = [
    (table.id, d, m, row.paper[m].score / (1 if task(d) == "regression" else 100))
    for table in TABLES
    for row in table.rows
    for d, m in ((row.dataset, column.method) for column in table.columns)
]
PAPER = {}
for _, *cell, figure in FIGURES:
    PAPER.setdefault(tuple(cell), figure)


def verdict(dataset, trials, paper):
    if not trials:
        return "not run"
    margin = 0.05 * paper if task(dataset) == "regression" else 0.015
    if abs(mean(trials) - paper) <= margin + TINY:
        return "reproduced"
    low, high = np.percentile([row["score"] for row in trials.values()], [2.5, 97.5])
    if len(trials) >= 20 and low <= paper <= high:
        return "plausible"
    return f"differs (ours {'better' if gain(dataset, mean(trials), paper) > 0 else 'worse'})"


def clearly_better(dataset, gains):
    """Return the answer by the whole rule, and by the interval alone."""
    n, split = len(gains), CATALOG.datasets[dataset].split
    error = np.sqrt(np.var(gains, ddof=1) * (1 / n + split.test / split.train))
    by_interval = np.mean(gains) > stats.t.ppf(0.975, n - 1) * error
    steady = n >= 10 and np.mean(np.array(gains) > TINY) >= 0.9
    return by_interval or (steady and np.mean(gains) > CLOSE[task(dataset)]), by_interval


def table_case(claim, dataset, ours, theirs):
    """Return a case's truth and, where it differs, its truth by the interval; or None."""
    if not (ours and theirs):
        return None
    if claim.test == "accuracy":
        return (not far_ahead(dataset, mean(theirs), mean(ours)),)
    if claim.test == "far-better":
        gains = [gain(dataset, ours[t]["score"], theirs[t]["score"]) for t in ours if t in theirs]
        return clearly_better(dataset, gains) if len(gains) >= 5 else None
    column = {"fit-time": "fit_seconds", "predict-time": "predict_seconds"}[claim.test]
    return (mean(theirs, column) >= 3 * mean(ours, column),)


def curve_case(claim, dataset, trials):
    if claim.test == "never-rises" and trials:
        curves = [json.loads(row["train_curve"]) for row in trials.values()]
        return (all(b <= a * (1 + 1e-9) for curve in curves for a, b in pairwise(curve)),)
    if len(trials) < 5:
        return None
    one, *larger = np.array([json.loads(row["test_curve"]) for row in trials.values()]).T
    return tuple(~np.any([clearly_better(dataset, gain(dataset, s, one)) for s in larger], axis=0))


def rivals_of(claim):
    cells = [cell for name in claim.tables for cell in CATALOG.tables[name].cells]
    return [(d, m) for d, m in cells if m != PROPOSED and m in (claim.methods or [m])]


def cases(claim, cells):
    if claim.experiment:
        datasets = CATALOG.experiments[claim.experiment].blocks[0].datasets
        return [curve_case(claim, d, first(cells[d, f"{PROPOSED}@curve"], FIRST)) for d in datasets]
    return [table_case(claim, d, cells[d, PROPOSED], cells[d, m]) for d, m in rivals_of(claim)]


def tally(found, rule=0):
    """Return a claim's verdict and its count."""
    known = [case[rule] for case in found if case]
    outcome = ["does not hold", "holds in part", "holds"][
        int(2 * sum(known) >= len(known)) + int(10 * sum(known) >= 9 * len(known))
    ]
    return outcome if known else "not run", f"{sum(known)} of {len(known)}"


def readings(cells):
    """Return each reading's first block, and its cells' trials without and with the change."""
    found = {}
    for block in CATALOG.experiments["causes"].blocks[:-1]:  # the last is the SVM's grid
        _, run = found.setdefault(block.change.name, (block, {}))
        for d, m in (cell for cell in block.cells if cell in PAPER):
            changed = first(cells[d, f"{m}@{block.change.name}"], FIRST)
            if protocol := {t: row for t, row in cells[d, m].items() if t in changed}:
                run[d, m] = protocol, changed
    return found.values()


def agrees(cell, trials):
    return verdict(cell[0], trials, PAPER[cell]) == "reproduced"


class Report:
    def __init__(self, results):
        self.files = results.write_up.files
        self.text = render_document(self.files["replication.md"]).replace("\\", "")

    def rows(self, title):
        """Return the body of the table with this title, without the letters of its notes."""
        body = self.text.partition(f"**{title}**\n\n")[2].partition("\n\n")[0]
        lines = re.sub("<sup>.*?</sup>", "", body).splitlines()[2:]
        return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]

    def assert_csv(self, name, expected):
        header, *rows = self.files[name]
        assert len(rows) == len(expected) > 0
        for row, values in zip(rows, expected, strict=True):
            found = dict(zip(header, row, strict=True))
            assert {key: found[key] for key in values} == values


def near(value, digits=9):
    return pytest.approx(value, rel=10.0 ** (1 - digits), abs=TINY)


def check_verdicts(report, cells):
    expected = []
    for table, d, m, paper in FIGURES:
        scores = [row["score"] for row in cells[d, m].values()]
        expected.append(
            {"table": table, "dataset": d, "method": m, "paper": near(paper)}
            | {"trials": len(scores), "verdict": verdict(d, cells[d, m], paper)}
            | {"ours": near(np.mean(scores)) if scores else None}
            | {"sd": near(np.std(scores, ddof=1), 6) if len(scores) > 1 else None}
        )
    report.assert_csv("verdicts.csv", expected)
    n = Counter(verdict(cell[0], cells[cell], paper) for cell, paper in PAPER.items())
    better, worse = n["differs (ours better)"], n["differs (ours worse)"]
    assert (
        f"141 distinct results, {n['reproduced']} are reproduced, {n['plausible']} are plausible, "
        f"{better + worse} differ (ours is better in {better} and worse in {worse}), and "
        f"{n['not run']} were not run."
    ) in report.text


def check_claims(report, cells):
    expected, by_interval = [], []
    for claim in CLAIMS:
        found = cases(claim, cells)
        outcome, count = tally(found)
        expected.append([claim.text, f"**{outcome}**", count, str(found.count(None))])
        if claim.test in ("far-better", "one-node"):
            by_interval.append(tally(found, rule=1)[::-1])
    assert report.rows("The paper's claims") == expected
    assert re.findall(r"alone, it is true in (.*) and (.*)\.", report.text) == by_interval


def check_readings(report, cells):
    expected = [
        {"reading": block.change.name, "dataset": cell[0], "method": cell[1]}
        | {"protocol": near(mean(protocol)), "protocol_agrees": agrees(cell, protocol)}
        | {"changed": near(mean(changed)), "agrees": agrees(cell, changed)}
        for block, run in readings(cells)
        for cell, (protocol, changed) in run.items()
    ]
    report.assert_csv("readings.csv", expected)


def check_results_that_differ(report, cells):
    expected, every_reading = [], readings(cells)
    for (d, m), paper in PAPER.items():
        if not verdict(d, cells[d, m], paper).startswith("differs"):
            continue
        titles = [
            block.title
            for block, run in every_reading
            if [agrees((d, m), trials) for trials in run.get((d, m), ())] == [False, True]
        ]
        row = [*labels(d, m), printed(paper, d), printed(mean(cells[d, m]), d)]
        row += [f"**{'; '.join(titles)}**" if titles else "unexplained", "not run", "", ""]
        if constant := cells[d, "constant"]:
            beaten = far_ahead(d, paper, mean(constant))
            row[5:7] = printed(mean(constant), d), "yes" if beaten else "no"
        if grid := cells[d, f"{m}@grid"]:
            scores = np.array(json.loads(grid[0]["sweep"])["score"])
            row[7] = f"{far_ahead(d, scores, paper).mean():.1%}"
        expected.append(row)
    shown = report.rows("Results that differ")
    assert [[re.sub(r"; \d+ readings? not run", "", c) for c in row] for row in shown] == expected


def claim_under(claim, change, run, cells):
    """Return a claim's cases with those that a reading covers judged again, if it covers any."""
    n_trials = max(max(changed) for _, changed in run.values()) + 1
    found, n_covered = cases(claim, cells), 0
    for at, (d, m) in enumerate(rivals_of(claim)):
        pair = [(d, PROPOSED), (d, m)]
        both = [run[cell][1] if cell in run else first(cells[cell], n_trials) for cell in pair]
        reached = any if change.params else all  # other data must have reached both methods
        cpus = {row["cpu"] for trials in both for row in trials.values()}
        comparable = "time" not in claim.test or len(cpus) == 1
        if found[at] and reached(cell in run for cell in pair) and comparable:
            found[at], n_covered = table_case(claim, d, *both) or found[at], n_covered + 1
    return found if n_covered else None


def check_claims_under_readings(report, cells):
    claims = [claim for claim in CLAIMS if not claim.experiment]
    usual = [tally(cases(claim, cells)) for claim in claims]
    expected = [["The protocol", *(f"{outcome} ({count})" for outcome, count in usual)]]
    for block, run in readings(cells):
        row = [""] * len(claims)
        for at, claim in enumerate(claims):
            if found := run and claim_under(claim, block.change, run, cells):
                outcome, count = tally(found)
                same = outcome == usual[at][0]
                row[at] = f"survives ({count})" if same else f"**{outcome} ({count})**"
        expected += [[block.title, *row]] if any(row) else []
    assert report.rows("The claims under each reading") == expected


def shared_means(cells, dataset, methods):
    """Return each method's mean over the trials that all have, or None if there is none."""
    shared = set.intersection(*(set(cells[dataset, m]) for m in methods))
    return [mean({t: cells[dataset, m][t] for t in shared}) for m in methods] if shared else None


def check_leaderboard(report, cells):
    """Take the ranked methods from the file, and work out all their figures."""
    header, *rows = report.files["leaderboard.csv"]
    boards = pd.DataFrame(rows, columns=header).dropna(subset="mean_rank").groupby("task")
    assert set(boards.groups) == {"regression", "classification", "uci"}
    for name, board in boards:
        sets = [d for d in CATALOG.datasets if task(d) == name] or CATALOG.collections[name].members
        means = {d: row for d in sets if (row := shared_means(cells, d, board.method))}
        ranks = np.mean([stats.rankdata(gain(d, 0, np.round(means[d], 12))) for d in means], axis=0)
        assert list(board.mean_rank) == near(ranks) == sorted(board.mean_rank)
        assert set(board.datasets) == {len(means)}
        for column in ("fit_seconds", "whole_seconds", "predict_seconds"):
            times = [stats.gmean([mean(cells[d, m], column) for d in means]) for m in board.method]
            assert list(board[column]) == near(times, 4)
        whole = board.whole_seconds.to_numpy()
        beaten = (ranks[:, None] > ranks) & (whole[:, None] > whole)
        assert list(board.unbeaten) == list(~beaten.any(axis=1))
        if name == "uci":
            assert list(board.mean_accuracy) == near(np.mean(list(means.values()), axis=0))


def check_collection(report, cells):
    uci, expected = CATALOG.collections["uci"], []
    for rival in ("elm", "svm"):
        means = filter(None, (shared_means(cells, d, [PROPOSED, rival]) for d in uci.members))
        gains = np.array([ours - theirs for ours, theirs in means])
        ahead, behind = sum(gains > 0.015 + TINY), sum(gains < -0.015 - TINY)
        counts = ahead, len(gains) - ahead - behind, behind
        title, true_in = f"As accurate as {rival.upper()}", f"{len(gains) - behind} of {len(gains)}"
        expected.append([title, f"**{true_in}**", *map(str, counts), f"{100 * gains.mean():+.2f}"])
        p = stats.wilcoxon(gains.round(12)).pvalue
        expected[-1].append("<0.001" if p < 0.001 else f"{p:.3f}")
    assert report.rows("The paper's claims on the UCI collection") == expected

    ours = []
    for method in ("svm", "kelm-tuned"):
        own = [cells[d, method] for d in uci.members]
        whole = all(len(trials) == 4 for trials in own)
        ours.append(f"{np.mean(list(map(mean, own))):.2%}" if whole else "\N{EN DASH}")
    shown = report.rows("Mean accuracy beside that published with the UCI collection")
    assert [row[4] for row in shown] == ["", *ours]


def scrambled(frame):
    """Return a part of the trials, with cells cut short, moved, slowed and lost at random."""
    rng, parts = np.random.default_rng(0), []
    sets = "wine|auto-mpg|machine-cpu|fried|dna|usps|mushrooms|sonar|uci-.*"
    frame = frame[
        frame.dataset.str.fullmatch(sets) & ~frame.method.str.match("(elm|.*rvfl|svr)-tuned")
    ]
    for (dataset, method), cell in frame.groupby(["dataset", "method"]):
        if dataset.startswith("uci-"):
            n_trials = {PROPOSED: 4, "svm": 4, "elm": rng.integers(5)}
            n_trials["kelm-tuned"] = 3 if dataset == "uci-iris" else 4
            parts.append(cell.head(n_trials.get(method, 0)))
            continue
        n_trials = rng.choice([0, 1, 3, 6, 10, 10] if "@" in method else [9, 19, 20, 50, 50])
        cell = cell.head(10 if method.endswith("@curve") else n_trials).copy()
        cell["score"] *= rng.uniform(0.93, 1.03) + rng.normal(0, 0.02, len(cell))
        for column in ("fit_seconds", "predict_seconds"):
            cell[column] = rng.uniform(1, 2, len(cell)) * (1 if PROPOSED in method else 3)
        if "@" in method and rng.random() < 0.3:
            cell["cpu"] = "another CPU"
        if method == f"{PROPOSED}@curve":  # a size that is worse, and one that may be better
            step = {"fried": -0.02, "usps": 0.02}.get(dataset, 0)
            lucky = 50 * (dataset == "usps") * (cell.trial == 0)  # which widens the interval
            cell["test_curve"] = [str([0.5, 0.5 - step, 0.5 + step * (1 + x)]) for x in lucky]
            cell["train_curve"] = str([0.3, 0.3, 0.2, 0.2 + 0.01 * (dataset == "dna")])
        parts.append(cell)
    return pd.concat(parts)


@pytest.mark.parametrize("trials", ["published", "scrambled"])
def test_every_figure_of_the_report_follows_from_the_trials(project, trials):
    numbers = ("score", "fit_seconds", "search_seconds", "predict_seconds")
    kinds = defaultdict(lambda: str, dict.fromkeys(numbers, float), trial=int)
    frame = pd.read_csv(REFERENCE / "trials.csv", dtype=kinds)
    if trials == "published":
        report = Report(pullback.load_results())
    else:
        frame = scrambled(frame)
        frame.to_csv(project.path / "trials.csv", index=False)
        report = Report(pullback.load_results(project.path))

    frame = frame.assign(whole_seconds=frame.fit_seconds + frame.search_seconds.fillna(0))
    columns = ["dataset", "method", "trial", "cpu", "sweep", "test_curve", "train_curve"]
    cells = defaultdict(dict)  # each cell's rows, by trial
    for row in frame[frame.status == "ok"][[*columns, *numbers, "whole_seconds"]].to_dict(
        "records"
    ):
        cells[row["dataset"], row["method"]][row["trial"]] = row

    check_verdicts(report, cells)
    check_claims(report, cells)
    check_readings(report, cells)
    check_results_that_differ(report, cells)
    check_claims_under_readings(report, cells)
    check_leaderboard(report, cells)
    check_collection(report, cells)
