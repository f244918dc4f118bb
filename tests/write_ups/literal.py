"""The protocol's statistics, plainly, from the files of trials and with none of our code."""

import csv
from functools import cache
from itertools import combinations
from statistics import fmean

import numpy as np
from scipy import stats

from write_ups.printed import Cell

BLANK = "\N{EN DASH}"
IN_PER_CENT = ("accuracy", "balanced_accuracy", "g_mean")


def read_trials(path):
    """The rows of a file, by data set and method, and then by trial."""
    cells = {}
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cells.setdefault((row["dataset"], row["method"]), {})[int(row["trial"])] = row
    return cells


def scores_of(trials, metric):
    column = "score" if metric in ("rmse", "accuracy") else metric
    return {trial: float(row[column]) for trial, row in trials.items() if row.get(column)}


def shown(score, metric):
    return f"{100 * score:.2f}" if metric in IN_PER_CENT else f"{score:.4f}"


def shown_p(p):
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def mean_sd_trials(scores):
    values = list(scores.values())
    sd = np.std(values, ddof=1) if values[1:] else None
    return [fmean(values) if values else None, sd, len(values)]


def wilcoxon(differences):
    """The two-sided p over every choice of signs, and the side with the larger sum of ranks."""
    differences = np.array([d for d in np.round(differences, 12) if d])
    ranks = stats.rankdata(abs(differences))
    balance, balances = np.sign(differences) @ ranks, np.zeros(1)
    for rank in ranks:
        balances = np.concatenate([balances + rank, balances - rank])
    return np.mean(abs(balances) >= abs(balance)), np.sign(balance)


class Contest:
    """New methods against families of rivals, on some data sets, by one metric."""

    def __init__(self, trials, metric, test_to_train, new, families, unranked=()):
        self.trials, self.metric, self.test_to_train = trials, metric, test_to_train
        self.datasets, self.new, self.families = list(test_to_train), new, families
        self.methods = new + [rival for family in families for rival in family]
        self.sign, self.unranked = -1 if metric in ("rmse", "mae") else 1, unranked
        self.scores, self.wilcoxon = cache(self.scores), cache(self.wilcoxon)

    def scores(self, dataset, method):
        return scores_of(self.trials.get((dataset, method), {}), self.metric)

    def mean(self, dataset, method):
        return mean_sd_trials(self.scores(dataset, method))[0]

    def overall_mean(self, method):
        means = [self.mean(dataset, method) for dataset in self.datasets]
        return None if None in means else fmean(means)

    def shared(self, dataset, *methods):
        """An array of scores, with a row for each method and a column for each shared trial."""
        scores = [self.scores(dataset, method) for method in methods]
        trials = sorted(set.intersection(*map(set, scores)))
        return np.array([[each[trial] for trial in trials] for each in scores])

    def met_on(self, *methods):
        return [dataset for dataset in self.datasets if self.shared(dataset, *methods).size]

    def leads(self, dataset, method, rival):
        ours, theirs = self.shared(dataset, method, rival)
        return self.sign * (ours - theirs)

    def interval(self, dataset, method, rival):
        leads = self.leads(dataset, method, rival)
        if len(leads) < 2:
            return None, None
        variance = leads.var(ddof=1) * (1 / len(leads) + self.test_to_train[dataset])
        margin = stats.t.ppf(0.975, len(leads) - 1) * np.sqrt(variance)
        return leads.mean() - margin, leads.mean() + margin

    def outcome(self, dataset, method, rival):
        if len(self.leads(dataset, method, rival)) < 5:
            return None
        low, high = self.interval(dataset, method, rival)
        return "win" if low > 1e-12 else "loss" if high < -1e-12 else "tie"

    def mark(self, dataset, method, rival):
        outcome, leads = self.outcome(dataset, method, rival), self.leads(dataset, method, rival)
        if outcome == "tie" and len(leads) >= 10:
            ahead, behind = np.mean(leads > 1e-12), np.mean(leads < -1e-12)
            return "†" if ahead >= 0.9 else "‡" if behind >= 0.9 else ""
        return {"win": "•", "loss": "◦"}.get(outcome, "")

    def wins(self, method, rival):
        outcomes = [self.outcome(dataset, method, rival) for dataset in self.datasets]
        return [outcomes.count(outcome) for outcome in ("win", "tie", "loss")]

    def standings(self, method, rival):
        sides = []
        for dataset in self.met_on(method, rival):
            ours, theirs = (
                shown(fmean(s), self.metric) for s in self.shared(dataset, method, rival)
            )
            sides.append(np.sign(self.sign * (float(ours) - float(theirs))))
        return [sides.count(side) for side in (1, 0, -1)]

    def wilcoxon(self, method, rival):
        return wilcoxon([self.leads(d, method, rival).mean() for d in self.met_on(method, rival)])

    def pairs(self):
        return [pair for pair in combinations(self.methods, 2) if pair[0] in self.new]

    def holm(self, method, rival):
        if not self.met_on(method, rival):
            return None
        family = list(combinations(self.new, 2))
        for rivals in self.families:
            if rival in rivals:
                family = [(method, each) for each in rivals]
        ps = sorted(self.wilcoxon(*pair)[0] for pair in family if self.met_on(*pair))
        own = self.wilcoxon(method, rival)[0]
        return min(1, max(p * (len(ps) - at) for at, p in enumerate(ps) if p <= own))

    def significant_side(self, method, rival):
        p = self.holm(method, rival)
        return self.wilcoxon(method, rival)[1] if p is not None and p < 0.05 else 0

    def errors(self, methods):
        """The ranked methods, and their errors on each data set that has them all."""
        methods = [m for m in methods if m not in self.unranked and self.met_on(m)]
        means = [self.shared(d, *methods).mean(axis=1) for d in self.met_on(*methods)]
        return methods, np.round(-self.sign * np.array(means), 12)

    def ranks(self, methods):
        methods, errors = self.errors(methods)
        return dict(zip(methods, stats.rankdata(errors, axis=1).mean(axis=0), strict=True))

    def friedman(self, methods):
        """Its statistic and its p, and Nemenyi's critical difference."""
        _, errors = self.errors(methods)
        n, k = errors.shape
        q = stats.studentized_range.ppf(0.95, k, np.inf)
        return *stats.friedmanchisquare(*errors.T), q * np.sqrt(k * (k + 1) / (12 * n))

    def score_cell(self, dataset, method, beside):
        """The cell of a table that has the methods `beside` in the same row."""
        mean, sd, _ = mean_sd_trials(self.scores(dataset, method))
        if mean is None:
            trials = self.trials.get((dataset, method), {}).values()
            return Cell("failed" if trials and all(row.get("cause") for row in trials) else BLANK)
        means = [self.mean(dataset, each) for each in beside]
        return self.mean_cell(mean, means)._replace(
            sd="" if sd is None else shown(sd, self.metric),
            mark=self.mark(dataset, self.new[0], method) if method != self.new[0] else "",
        )

    def mean_cell(self, mean, row):
        if mean is None:
            return Cell(BLANK)
        known = [each for each in row if each is not None]
        best = shown(self.sign * max(self.sign * each for each in known), self.metric)
        return Cell(
            shown(mean, self.metric), bold=len(known) > 1 and shown(mean, self.metric) == best
        )

    def times(self, dataset, method):
        """The mean seconds of the final fit, of that and the search, and of the prediction."""
        rows = [row for row in self.trials[dataset, method].values() if row["status"] == "ok"]
        fit, search, predict = (
            np.mean([float(row[f"{name}_seconds"] or 0) for row in rows])
            for name in ("fit", "search", "predict")
        )
        return np.array([fit, fit + search, predict])

    def is_timed(self, dataset, method):
        rows = self.trials.get((dataset, method), {}).values()
        return any(row.get("cpu") == "Toy CPU" and row["score"] for row in rows)

    def typical_times(self):
        """Each timed method's geometric means, over the data sets where all of them were timed."""
        timed = [m for m in self.methods if any(self.is_timed(d, m) for d in self.datasets)]
        datasets = [d for d in self.datasets if all(self.is_timed(d, m) for m in timed)]
        return {m: stats.gmean([self.times(d, m) for d in datasets]) for m in timed}
