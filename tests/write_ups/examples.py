"""Small comparisons, run as a user's script would run them.

Each is run twice. In between, its trials are stored with times that depend on nothing but their
names, and the scores to import are made from those of the first method.
"""

import csv
import json
import os
import shutil
import sys
import zlib
from pathlib import Path

import numpy as np
import yaml
from matplotlib.lines import Line2D

import pullback

WAVES = {"regressor": "baselines.toys.Waves", "classifier": "baselines.toys.WavesClassifier"}
NEAREST = dict.fromkeys(WAVES, "baselines.toys.Nearest")
METHODS = {
    "waves": {
        "label": "Waves",
        **WAVES,
        "params": {"n_nodes": 6, "unused": 1.0},
        "classifier_params": {"n_nodes": 4},
        "search": {"C": [0.1, 10]},
    },
    "plain": {"label": "Plain", **WAVES, "params": {"C": 2**-5, "shape": "sin"}},
    "other": {"label": "Other", **WAVES, "params": {"n_nodes": 20, "C": 100}},
    "drawn": {
        "label": "Drawn",
        **WAVES,
        "classifier_params": {"n_nodes": 4},
        "search": {
            "C": [2.0**power for power in range(-5, 2)],
            "unused": [0, 3, 6, 9, 12, 15],
            "shape": ["sin", "tanh"],
        },
        "search_samples": 2,
    },
    "tuner": {"label": "Tuner", **dict.fromkeys(WAVES, "baselines.toys.Tuner")},
    "nearest": {"label": "Nearest", **NEAREST, "cite": ["nadeau2003"]},
    "fragile": {"label": "Fragile", **NEAREST, "params": {"fragile": True}},
}
VARIANTS = {
    "One node": {"params": {"direct": False}},
    "Other unused": {"params": {"unused": 2}},
    "Neighbour": {"method": "nearest"},
}
# How far an imported method is behind the first one, in each of ten trials.
LAGS = {
    "win": np.linspace(0.08, 0.1, 10),
    "loss": np.linspace(-0.03, -0.04, 10),
    "steady": np.array([0.2] + [0.001] * 8 + [-0.001]),
    "steadily behind": np.array([-0.2] + [-0.001] * 9),
    "same": np.zeros(10),
    "same as printed": np.array([1e-7, -1e-7] * 4 + [1e-7] * 2),
    "few": np.array([0.01, 0.02, 0.03]),
    "one": np.array([0.004]),
    "none": np.array([]),
}


def files(n_classification, n_regression=0):
    names = [f"c{at}.csv" for at in range(n_classification)]
    return {"file": names + [f"r{at}.csv" for at in range(n_regression)], "target": "y"}


# `lags` has the imported methods, and `cores` how many cores some methods' fits had. `unranked`
# has those that the ranks must leave out. Every other key is the experiment's own.
EXAMPLES = {
    "published": {
        "methods": ["waves"],
        "datasets": ["abalone", "machine-cpu", "wine"],
        "trials": 10,
        "sensitivity": [
            {"vary": {"C": [2**-6, 1, 2**6], "shape": ["tanh", "sin"]}, "datasets": ["machine-cpu"]}
        ],
    },
    "studies": {
        "title": "Our experiments",
        "description": "We tried it.",
        "methods": ["plain"],
        "against": ["nearest", "constant", "Theirs"],
        **files(8, 2),
        "folds": 5,
        "trials": 10,
        "metric": ["mae", "rmse"],
        "lags": {"Theirs": ["win", "loss", "steady", "steadily behind", "same", "same as printed"]},
        "ablations": {"variants": VARIANTS},
        "sensitivity": [
            {
                "vary": {"C": [10**power for power in range(-4, 5)]},
                "datasets": ["c0.csv", "c1.csv"],
            },
            {"vary": {"n_nodes": [3, 1, 2], "unused": [0, None]}, "datasets": ["c2.csv"]},
            {"vary": {"unused": [1, 20, "a long word", "b", "c"]}, "datasets": ["r0.csv"]},
        ],
        "noise": {"levels": [0.2, 0.4], "datasets": ["c0.csv", "c1.csv", "r0.csv"]},
    },
    "gaps": {
        "methods": ["plain", "other"],
        "against": ["fragile", "constant", "Theirs", "Once"],
        **files(7),
        "trials": 10,
        "lags": {"Theirs": ["loss", "few", "win", "none", "loss"], "Once": ["one"]},
        "unranked": ["Once"],
        "metric": ["accuracy", "auc"],
    },
    "four-trials": {
        "methods": ["waves"],
        "against": ["nearest", "plain", "constant"],
        **files(21),
        "trials": 4,
    },
    "mixed": {
        "methods": ["drawn"],
        "against": ["tuner", "fragile", "elm-1"],
        "datasets": ["machine-cpu"],
        **files(4),
        "trials": 5,
        "cores": {"tuner": 2.0},
        "ablations": {
            "variants": {"No C": {"params": {"C": 1}}, "Plainer": {"method": "plain"}},
            "datasets": ["c0.csv", "c1.csv"],
        },
        "sensitivity": [{"vary": {"n_nodes": [1, 2, 3, 5, 8, 13, 21]}, "datasets": ["c0.csv"]}],
        "noise": {"levels": [0.1], "datasets": ["c2.csv"]},
    },
    "busy": {
        "methods": ["plain"],
        "against": ["nearest"],
        **files(0, 2),
        "trials": 5,
        "cores": {"nearest": 0.25},
    },
    "one-set": {
        "methods": ["plain"],
        "against": ["elm", "pullback", "nearest"],
        "datasets": ["machine-cpu"],
        "trials": 5,
        "metric": ["r2"],
        "ablations": {"variants": {"Weaker": {"params": {"C": 0.001}}}},
        "noise": [0.3],
    },
}
OUT = Path("results/local")
LOOKS = (Line2D.get_color, Line2D.get_marker, Line2D.get_linewidth, Line2D.get_zorder)


def run(name):
    """Run an example in the working folder, and leave what it shows there."""
    experiment = {"kind": "comparison", **EXAMPLES[name]}
    lags, cores, _ = (experiment.pop(key, {}) for key in ("lags", "cores", "unranked"))
    write_project(experiment.get("file", []))
    first = {key: value for key, value in experiment.items() if key != "against"}
    if "against" in experiment:
        first["against"] = [rival for rival in experiment["against"] if rival not in lags]
    trials = reproduce(first).trials
    store_with_times(trials, cores)
    if lags:
        write_imported(trials[trials.method == experiment["methods"][0]], lags)
        experiment["scores"] = ["theirs.csv"]
    results = reproduce(experiment, OUT)

    os.environ["COLUMNS"] = "80"
    sys.stdout.reconfigure(encoding="utf-8")  # what is shown suits the encoding of the output
    results.notes = [note for note in results.notes if "changes no" in note]
    Path("terminal.txt").write_text(repr(results), encoding="utf-8")
    figures = {name: drawn(each.figure) for name, each in results.write_up.pictures.items()}
    Path("figures.json").write_text(json.dumps(figures))
    for table in ("scores", "metrics", "wins", "pairs", "ablations", "sensitivity", "noise"):
        getattr(results, table).to_csv(f"frame-{table}.csv", index=False)


def reproduce(experiment, out=None):
    Path("paper.yaml").write_text(yaml.safe_dump(experiment, sort_keys=False))
    try:
        return pullback.reproduce("paper.yaml", out=out, jobs=1)
    except pullback.IncompleteError as error:
        return error.results


def shape_of(file):
    """The rows, inputs and classes of a data file."""
    at = int(file[1:-4])
    return 60 + 5 * (at % 3), 2 + at % 4, 2 + at % 2 if file[0] == "c" else None


def write_project(data_files):
    Path("configs/methods").mkdir(parents=True)
    Path("baselines").mkdir()
    shutil.copy(Path(__file__).with_name("toys.py"), "baselines")
    for name, config in METHODS.items():
        Path(f"configs/methods/{name}.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    for file in data_files:
        rng = np.random.default_rng(zlib.crc32(file.encode()))
        n_rows, n_inputs, n_classes = shape_of(file)
        X = rng.uniform(-1, 1, (n_rows, n_inputs)).round(4)
        y = (X[:, 0] + X[:, 1] ** 2 + rng.uniform(-0.6, 0.6, n_rows)).round(4)
        if n_classes:
            y = np.array(list("pqr"))[y.argsort(kind="stable").argsort() * n_classes // n_rows]
        with Path(file).open("w", newline="") as out:
            rows = ([*inputs, target] for inputs, target in zip(X, y, strict=True))
            csv.writer(out).writerows([[*"abcde"[:n_inputs], "y"], *rows])


def store_with_times(trials, cores):
    """Leave the trials in the results folder, with times that are the same on any machine."""
    cells = zip(trials.dataset, trials.method, strict=True)
    draws = [np.random.default_rng(zlib.crc32(repr(c).encode())).uniform(1, 9, 3) for c in cells]
    scale = 1e-5 * trials.method.str.len() ** 3 * (1 + trials.trial)
    for name, draw in zip(("fit", "search", "predict"), np.transpose(draws), strict=True):
        column = f"{name}_seconds"
        trials[column] = (scale * draw).where(trials[column].notna())
    trials["cpu"] = "Toy CPU"
    trials["cores_used"] = [cores.get(method) for method in trials.method]
    OUT.mkdir(parents=True)
    trials.to_csv(OUT / "trials.csv", index=False, lineterminator="\n")


def write_imported(trials, lags):
    rows = [["dataset", "method", "trial", "score", "mae", "auc"]]
    for method, kinds in lags.items():
        for at, (dataset, own) in enumerate(trials.groupby("dataset")):
            for trial, lag in zip(own.itertuples(), LAGS[kinds[at % len(kinds)]], strict=False):
                if trial.metric == "rmse":
                    scores = [abs(trial.score + lag), abs(trial.mae + lag), ""]
                else:
                    scores = [min(trial.score - lag, 1), "", 0.75 - lag if trial.trial != 1 else ""]
                rows.append([dataset, method, trial.trial, *scores])
    with Path("theirs.csv").open("w", newline="") as out:
        csv.writer(out).writerows(rows)


def drawn(figure):
    """What a figure plots, and the words that are not left to matplotlib."""
    panels = []
    for axes in figure.axes:
        if axes.get_label() == "<colorbar>":
            continue
        lines = [(line.get_label(), line.get_xydata().tolist()) for line in axes.lines]
        panel = {"title": axes.get_title(), "lines": lines, "scale": axes.get_xscale()}
        panel["texts"] = [text.get_text() for text in axes.texts]
        looks = ([f(line) for f in LOOKS] for line in axes.lines)
        panel["looks"] = [" ".join(map(str, look)) for look in looks]
        for area in axes.collections:
            if area.get_array() is None:
                panel["band"] = area.get_paths()[0].vertices.tolist()
            else:
                panel["mesh"] = area.get_array().tolist()
        for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
            if type(axis.get_major_locator()).__name__ == "FixedLocator":
                ticks = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True)
                panel[name] = [f"{at:g}:{t.get_text()}@{t.get_rotation():g}" for at, t in ticks]
        panels.append(panel)
    size = "{:.2f} by {:.2f}".format(*figure.get_size_inches())
    return {"words": [figure.get_supxlabel(), figure.get_supylabel(), size], "panels": panels}
