"""Comparisons of invented scores, for the cases that no small run gives."""

import numpy as np

from pullback.analysis.comparison import TaskComparison
from pullback.analysis.evidence import Evidence
from pullback.config.catalog import Catalog
from pullback.config.method import MethodConfig
from pullback.config.metrics import MAIN_METRICS
from pullback.report.comparison.document import comparison_write_up
from pullback.store.records import Record, TrialSet, by_cell

SETS = ["abalone", "wine", "machine-cpu", "puma", "fried", "california"]


def staircase(methods, datasets=SETS, n_trials=10):
    """Scores that rise clearly from each method to the next, by another step on each data set."""
    rng = np.random.default_rng(0)
    return {
        (dataset, method): 0.1 + (0.02 + at / 1000) * place + rng.uniform(0, 0.001, n_trials)
        for at, dataset in enumerate(datasets)
        for place, method in enumerate(methods)
    }


def made_up(
    scores, *, cpus=None, fields=None, new_methods=("new",), rivals_named=True, configs=(), **known
):
    """A method's fit takes as many seconds as its id has letters. `known` goes to the evidence."""
    catalog, records = Catalog(), []
    for config in configs:
        catalog.methods.add(config.id, config)
    for (dataset, method), values in scores.items():
        task = catalog.datasets[dataset].task
        if method not in catalog.methods:
            catalog.methods.add(method, MethodConfig(id="any", label=method, regressor="a.B"))
        fixed = {"status": "ok", "metric": MAIN_METRICS[task], "seed": 0, "profile": "standard"}
        fixed |= {"key": "", "fit_seconds": len(method), "predict_seconds": 1}
        fixed |= {"cpu": (cpus or {}).get(method, "one"), **(fields or {}).get(method, {})}
        records += [
            Record(dataset=dataset, method=method, trial=trial, score=score, **fixed)
            for trial, score in enumerate(values)
        ]
    datasets, methods = (list(dict.fromkeys(names)) for names in zip(*scores, strict=True))
    evidence = Evidence(catalog, TrialSet(by_cell(records), 0, "standard"), **known)
    rivals = [method for method in methods if method not in new_methods]
    return TaskComparison(evidence, task, datasets, list(new_methods), rivals, rivals_named)


def write_up_of(*comparisons):
    return comparison_write_up(comparisons, {}, title="Experiments", description="", n_classes={})
