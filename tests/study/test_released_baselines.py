"""A researcher's copy of a built-in baseline, taken from release e1a5bfa, goes on working."""

import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pullback import baselines
from support import ROOT

STORED = ROOT / "tests/released/baselines-e1a5bfa"
FILES = sorted((STORED / "baselines").glob("*.py"))
CONFIGS = sorted((STORED / "configs/methods").glob("*.yaml"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_all_that_a_copy_imports_is_there_and_it_predicts_as_the_built_in(path, problem):
    X, T, new = problem
    copied = runpy.run_path(str(path))
    names = [name for name in baselines.__all__ if name in copied]
    assert names or path.stem == "svm_kernel"  # which only keeps an old path alive
    for name in names:
        y = T[:50].argmax(axis=1) if name.endswith(("Classifier", "SVC")) else T[:50, 0]
        predictions = []
        for model in (copied[name](), getattr(baselines, name)()):
            small = {"random_state": 0, "n_nodes": 10, "grid": "small"}
            model.set_params(**{key: small[key] for key in small.keys() & model.get_params()})
            predictions.append(model.fit(X[:50], y).predict(new))
        assert_allclose(*predictions, atol=1e-6, err_msg=name)


@pytest.mark.slow
def test_copies_run_as_a_users_own_files_and_score_as_the_built_in_ones(project):
    X = np.random.default_rng(0).uniform(-1, 1, (80, 3)).round(4)
    for name, y in {"values": np.sin(X).sum(axis=1), "classes": X.argmax(axis=1)}.items():
        rows = (",".join(map(str, [*x, target])) for x, target in zip(X, y, strict=True))
        project.write(f"{name}.csv", "\n".join(["a,b,c,y", *rows]))
    methods = ",".join(path.stem for path in CONFIGS)
    line = f"run --file values.csv --file classes.csv --target y --methods {methods} --trials 1"
    line += " --profile quick --jobs 1"
    project.run(f"{line} --out built-in")

    for path in FILES:
        project.write(f"baselines/my_{path.name}", path.read_bytes())
    for path in CONFIGS:  # under the same ids, as those seed the methods
        config = path.read_bytes().replace(b"baselines.", b"baselines.my_")
        project.write(f"configs/methods/{path.name}", config)
    project.run(f"{line} --out copies")

    theirs, ours = project.trials("built-in"), project.trials("copies")
    assert len(ours) == 22
    for built_in, copy in zip(theirs, ours, strict=True):
        assert copy["key"] != built_in["key"]
        assert float(copy["score"]) == pytest.approx(float(built_in["score"]), abs=1e-7), copy
