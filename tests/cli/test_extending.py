"""A researcher's own methods and data sets, and the examples in the docs."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from sklearn.linear_model import RidgeClassifier
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import label_binarize

import pullback
from support import ROOT, compile_latex, read_csv

TABLE = "reproduce table4 --datasets machine-cpu --trials 2"
NASTY = "R&D_50%|<b>[red]\\x{#$^~é中\x1b[31m"


@pytest.mark.slow
def test_a_new_baseline_works_as_written_and_is_never_overwritten(project):
    project.run(TABLE)
    project.run("new baseline my-net")
    config = project.path / "configs/methods/my-net.yaml"
    assert len(config.read_text().splitlines()) == 4
    assert "2 trials to run, 8 reused" in project.run(f"{TABLE} --add my-net")
    assert read_csv(project.out / "table4.csv")[-1]["method"] == "my-net"
    contract = [
        sys.executable,
        "-m",
        "pytest",
        str(ROOT / "tests/baselines/test_contract.py"),
        "-k",
        "my-net",
    ]
    assert "1 passed" in subprocess.run(contract, capture_output=True, text=True).stdout

    config.unlink()
    source = project.write("baselines/my_net.py", "# my work")
    for name in ("my-net", "elm", "ielm"):
        assert "exists already" in project.run(f"new baseline {name}", code=2)
    assert source.read_text() == "# my work"
    assert not config.exists()


@pytest.mark.slow
def test_a_broken_method_is_named_and_breaks_nothing_else(project):
    project.add_method("needy", top="import no_such_library")
    project.add_method("garbled", fit="def (")
    ridge = "label: R\nregressor: sklearn.linear_model.Ridge"
    project.write("configs/methods/class.yaml", f"{ridge}e")
    project.write("configs/methods/param.yaml", ridge + "\nparams: {alpah: 1}")
    project.write("configs/methods/key.yaml", ridge + "\nparam: {}")
    causes = {
        "needy": "No module named 'no_such_library' (needy.py, line 4)",
        "garbled": "SyntaxError",
        "class": "Did you mean 'Ridge'",
        "param": "Did you mean 'alpha'",
        "key": "Did you mean 'params'",
    }
    project.run(TABLE)
    listing = project.run("list methods")
    for name, cause in causes.items():
        printed = project.run(f"{TABLE} --add {name}", code=2)
        assert f"{name}.yaml" in printed
        assert cause in printed
        assert cause in listing


@pytest.mark.slow
def test_labels_stay_text_everywhere(project):
    for name, label in (("nasty", NASTY), ("formula", "=1+1")):
        escaped = label.replace("\\", "\\\\").replace("\x1b", "\\e")
        config = f'label: "{escaped}"\nregressor: sklearn.linear_model.Ridge\n'
        project.write(f"configs/methods/{name}.yaml", config)
    project.run(f"{TABLE} --add nasty --add formula")
    printed = project.run("run --datasets machine-cpu --methods nasty,formula --trials 2")
    assert "R&D_50%|<b>[red]" in printed
    assert "\x1b" not in printed
    for name in ("table4", "comparison"):
        markdown = (project.out / f"{name}.md").read_text()
        rows = [line for line in markdown.splitlines() if line.startswith("|")]
        assert len({len(re.findall(r"(?<!\\)\|", row)) for row in rows}) == 1
        assert "<b>" not in markdown
        assert read_csv(project.out / f"{name}.csv")[-1]["method_label"] == "'=1+1"
    log = compile_latex(project.out, ["table4", "comparison"], "booktabs,graphicx")
    assert "Overfull" not in log


@pytest.mark.usefixtures("mirror")
def test_a_new_baselines_classifier_has_class_scores(project):
    project.run("new baseline mine")
    line = "compare mine --datasets uci-iris,uci-pima --against ridge --metric auc --trials 1"
    project.run(f"{line} --jobs 1")
    aucs = {
        row["dataset"]: float(row["auc"]) for row in project.trials() if row["method"] == "mine"
    }
    for dataset in ("uci-iris", "uci-pima"):
        X, X_test, y, y_test = pullback.load_split(dataset)
        scores = RidgeClassifier().fit(X, y).decision_function(X_test)
        truth = label_binarize(y_test, classes=np.unique(y))
        assert aucs[dataset] == pytest.approx(roc_auc_score(truth, scores))


def examples_of(page, project):
    """Yield a page's blocks of code. One that opens with a file's name is saved there instead."""
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if named := re.match(r"[#%] (\S+/\S+\.(?:py|yaml)|\w+\.m)\n", block):
            project.write(named[1], block)
        else:
            yield language, block


def assert_shows(shown, printed):
    """Each line that is shown starts a printed line, in order. A page may leave out the times."""
    remaining = (line.split() for line in printed.splitlines())
    for line in shown.splitlines():
        words = line.partition("...")[0].split()
        if set(line) - set("- "):
            assert any(each[: len(words)] == words for each in remaining), f"{line}\n{printed}"


@pytest.mark.parametrize(
    "page", ["adding-a-method", "adding-a-data-set", "configs", "python", "comparing"]
)
@pytest.mark.posix("sh and symbolic links")
@pytest.mark.slow
def test_the_examples_in_the_docs_run(project, page):
    (project.path / "datasets").symlink_to(ROOT / "datasets")  # as in a clone
    printed = None
    for language, block in examples_of(page, project):
        if language == "python":
            printed = project.run_script(block)
        elif language == "text" and not block.startswith("$"):
            assert_shows(block, printed)
        elif language == "sh" and ("octave" not in block or shutil.which("octave")):
            for command in map(shlex.split, block.splitlines()):
                if command[0] == "pullback":
                    printed = project.run(command[1:])
                else:
                    subprocess.run(command, check=True)
    assert printed is not None


@pytest.mark.slow
@pytest.mark.usefixtures("mirror")
@pytest.mark.posix("symbolic links")
@pytest.mark.parametrize(
    "page",
    [
        "../README",
        "adding-a-method",
        "adding-a-data-set",
        "comparing",
        "experiments",
        "results",
        "uci",
    ],
)
def test_the_commands_in_the_docs_print_what_is_shown(project, page):
    (project.path / "datasets").symlink_to(ROOT / "datasets")  # as in a clone
    blocks = [block for _, block in examples_of(page, project) if block.startswith("$ pullback")]
    sessions = re.split(r"(?m)^\$ pullback ", "".join(blocks))[1:]
    assert sessions
    for session in sessions:
        command, _, shown = session.partition("\n")
        if "--file data/" not in command:  # a folder of the reader's own
            assert_shows(shown, project.run(shlex.split(command)))


NETWORK = """\
import numpy as np

class Network:
    def __init__(self, n_inputs, C):
        self.penalty = np.eye(n_inputs) / C
    def train(self, X, T):
        assert set(T.flat) == {-1, 1}
        self.W = np.linalg.solve(X.T @ X + self.penalty, X.T @ T)
    def test(self, X):
        return (X @ self.W).argmax(axis=1) + 1, X @ self.W
"""


@pytest.mark.usefixtures("mirror")
def test_the_adapter_in_the_docs_scores_as_the_code_that_it_wraps(project):
    list(examples_of("adding-a-method", project))
    project.write("baselines/theirs/network.py", NETWORK)
    line = "compare theirs --datasets uci-iris,uci-pima --against ridge --metric accuracy,auc"
    project.run(f"{line} --trials 1 --jobs 1")
    rows = [row for row in project.trials() if row["method"] == "theirs"]
    assert len(rows) == 2
    for row in rows:
        X, X_test, y, y_test = pullback.load_split(row["dataset"])
        ridge = RidgeClassifier(1 / json.loads(row["chosen"])["C"], fit_intercept=False).fit(X, y)
        truth = label_binarize(y_test, classes=np.unique(y))
        assert float(row["score"]) == pytest.approx(ridge.score(X_test, y_test))
        auc = roc_auc_score(truth, ridge.decision_function(X_test))
        assert float(row["auc"]) == pytest.approx(auc)
