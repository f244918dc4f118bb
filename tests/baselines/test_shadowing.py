"""A user's file in ./baselines replaces the built-in file of its name, and harms no other."""

import subprocess
import sys

import pytest

from pullback.config.catalog import Catalog
from pullback.run.code import CodeReader
from support import ROOT

METHOD_FILES = {path.stem for path in (ROOT / "baselines").glob("*.py")} - {"__init__"}
HELPER_FILES = {
    path.stem
    for package in ("estimators", "numerics")
    for path in (ROOT / "src/pullback" / package).rglob("*.py")
} - {"__init__"}
ONCE_HELPERS = {
    *("rbf", "rbf_bits", "rbf_factors", "rbf_matrix", "rbf_problems", "rbf_residuals"),
    *("rbf_solver", "svm_kernel", "svm_search", "svm_sweep", "svm_validation", "incremental"),
}


def built_in_classes():
    methods = Catalog().methods
    paths = {methods[name].regressor for name in methods}
    paths |= {methods[name].classifier for name in methods}
    return sorted(path for path in paths if path and path.startswith("pullback.baselines."))


@pytest.mark.parametrize("class_path", built_in_classes())
def test_a_method_stays_built_in_with_every_other_file_name_taken(project, class_path):
    own_file = class_path.split(".")[2]
    for name in (METHOD_FILES | HELPER_FILES | ONCE_HELPERS) - {own_file}:
        project.write(f"baselines/{name}.py", "raise ImportError")
    assert CodeReader().code_of(class_path).is_built_in()  # so it keeps its published trials
    project.write(f"baselines/{own_file}.py", "raise ImportError")
    assert not CodeReader().code_of(class_path).is_built_in()


@pytest.mark.slow
def test_old_pickles_and_imports_work_beside_a_users_files_of_their_names(project):
    for name in ONCE_HELPERS:
        project.write(f"baselines/{name}.py", "class MyNet: ...")
    script = f"""if True:
        import pickle
        from pathlib import Path
        for case in pickle.loads(Path(r"{ROOT}/tests/released/version2/svms.pickle").read_bytes()):
            predicted = case["estimator"].predict(case["new"])
            assert len(predicted) == 12
        from pullback.baselines import *
        from pullback.baselines import rbf
        from pullback.baselines.rbf import MyNet
        assert rbf.RbfSVC is RbfSVC and not hasattr(rbf, "Other")
        assert type(pickle.loads(pickle.dumps(MyNet()))) is MyNet
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_a_users_rbf_network_runs_beside_the_svm(project):
    project.run("new baseline rbf")
    project.write("configs/methods/plain-svr.yaml", "label: S\nregressor: baselines.rbf.RbfSVR\n")
    line = "run --datasets machine-cpu --methods rbf,svm,plain-svr --trials 1 --profile quick"
    assert "in place of" not in project.run(f"{line} --jobs 1")
    assert [row["status"] for row in project.trials()] == ["ok"] * 3
