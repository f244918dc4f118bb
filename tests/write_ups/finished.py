"""An example that has been run: its files, and the contests that its trials make."""

import json
from functools import cache, cached_property

import yaml

from support import REFERENCE, ROOT, read_csv
from write_ups.examples import EXAMPLES, OUT, shape_of
from write_ups.literal import Contest, read_trials

GROUPS = yaml.safe_load((ROOT / "configs/suite.yaml").read_bytes())["groups"]
METRICS = {  # as a title names them
    "RMSE": ("regression", "rmse"),
    "MAE": ("regression", "mae"),
    "R-squared": ("regression", "r2"),
    "accuracy": ("classification", "accuracy"),
    "G-mean": ("classification", "g_mean"),
    "AUC": ("classification", "auc"),
}
published = cache(lambda: read_trials(REFERENCE / "trials.csv"))


class Finished:
    def __init__(self, name, folder):
        self.name, self.folder, self.out, self.given = name, folder, folder / OUT, EXAMPLES[name]
        self.new = self.given["methods"]
        self.ids = {row["label"]: row["method"] for row in self.rows("settings")}
        self.facts = {}  # of each data set: label, task, rows, inputs, classes, train and test
        for dataset in self.given.get("datasets", []):
            config = yaml.safe_load((ROOT / f"configs/datasets/{dataset}.yaml").read_bytes())
            sizes = [*config["shape"].values(), None, *config["split"].values()]
            self.facts[dataset] = [config["label"], config["task"], *sizes]
        for file in self.given.get("file", []):
            rows, inputs, classes = shape_of(file)
            test = -(-rows // self.given.get("folds", 4))
            task = "classification" if classes else "regression"
            self.facts[f"file:{file}"] = [file, task, rows, inputs, classes, rows - test, test]
        self.datasets = {facts[0]: dataset for dataset, facts in self.facts.items()}
        self.tasks = sorted({facts[1] for facts in self.facts.values()}, reverse=True)
        self.main, self.noise = cache(self.main), cache(self.noise)

    def text(self, name):
        return (
            (self.folder if name == "terminal.txt" else self.out).joinpath(name).read_text("utf-8")
        )

    def rows(self, table):
        return read_csv(self.out / f"{table}.csv")

    @cached_property
    def figures(self):
        return json.loads((self.folder / "figures.json").read_text())

    @cached_property
    def sources(self):
        """The trials, by where they come from."""
        here, imported = read_trials(self.out / "trials.csv"), {}
        if "lags" in self.given:
            imported = read_trials(self.folder / "theirs.csv")
        others = {
            cell: {trial: row for trial, row in trials.items() if trial < self.given["trials"]}
            for cell, trials in (published() if "datasets" in self.given else {}).items()
            if cell not in here
        }
        return {"here": here, "imported": imported, "published": others}

    @cached_property
    def trials(self):
        return {cell: rows for source in self.sources.values() for cell, rows in source.items()}

    def metrics(self, task):
        of_task = [name for its_task, name in METRICS.values() if its_task == task]
        return [name for name in self.given.get("metric", []) if name in of_task] or of_task[:1]

    def sets_of(self, task, study=None):
        """The data sets of a task, in the comparison or in one of its studies."""
        named = (study or {}).get("datasets", self.facts)
        ids = (self.datasets.get(name, name) for name in named)
        return [dataset for dataset in ids if self.facts[dataset][1] == task]

    def families(self, task):
        if "against" in self.given:
            return [self.given["against"]]
        return [GROUPS["strong"][task], GROUPS["paper"][task]]

    def ranked(self, task):
        return self.new + self.given.get("against", [*GROUPS["strong"][task], "pullback"])

    def contest(self, datasets, filed, new, families, metric=None):
        """`filed` has the name under which the trials of each method stand."""
        trials = {(d, m): self.trials.get((d, filed[m]), {}) for d in datasets for m in filed}
        ratios = {d: self.facts[d][-1] / self.facts[d][-2] for d in datasets}
        if "folds" in self.given:
            ratios = dict.fromkeys(datasets, 1 / (self.given["folds"] - 1))
        metric = metric or self.metrics(self.facts[datasets[0]][1])[0]
        return Contest(trials, metric, ratios, new, families, self.given.get("unranked", ()))

    def main(self, task, metric=None):
        families = self.families(task)
        filed = {method: method for methods in (self.new, *families) for method in methods}
        return self.contest(self.sets_of(task), filed, self.new, families, metric)

    def ablations(self, task):
        whole, variants = self.new[0], self.given["ablations"]["variants"]
        filed = {whole: whole}
        for label, variant in variants.items():
            other = f"{variant.get('method')}@seeded-as-{whole}"
            filed[label] = self.filed(variant["params"]) if "params" in variant else other
        datasets = self.sets_of(task, self.given["ablations"])
        return self.contest(datasets, filed, [whole], [list(variants)])

    def tasks_of(self, kind):
        """The tasks on which the ablations, or the noise study, were run."""
        study = self.noise_study if kind == "noise" else self.given.get(kind)
        return [task for task in self.tasks if kind in self.given and self.sets_of(task, study)]

    def filed(self, params):
        return f"{self.new[0]}@" + ",".join(f"{name}={value}" for name, value in params.items())

    @property
    def noise_study(self):
        study = self.given.get("noise", [])
        return study if "levels" in study else {"levels": study}

    def noise(self, task):
        """The contest at each level."""
        rivals = [r for r in self.given["against"] if r not in self.given.get("lags", {})]
        return {
            level: self.contest(
                self.sets_of(task, self.noise_study),
                {m: f"{m}@noise-{level}" if level else m for m in self.new + rivals},
                self.new,
                [rivals],
            )
            for level in [0, *self.noise_study["levels"]]
        }

    def varied(self, study, dataset, *values):
        """A contest of the first method alone, at one setting of a sensitivity study."""
        filed = self.filed(dict(zip(study["vary"], values, strict=True)))
        return self.contest([self.datasets.get(dataset, dataset)], {"it": filed}, ["it"], [])
