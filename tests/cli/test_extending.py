"""A researcher's own methods and data sets, and the examples in the docs."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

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


@pytest.mark.parametrize(
    "page",
    [
        *("adding-a-method", "adding-a-data-set", "configs", "python"),
        pytest.param(
            "comparing", marks=pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
        ),
    ],
)
@pytest.mark.posix("sh and symbolic links")
def test_the_examples_in_the_docs_run(project, page):
    """A block that opens with a comment naming a file is saved there; the others are run."""
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    (project.path / "datasets").symlink_to(ROOT / "datasets")  # as in a clone
    n_run = 0
    for language, text in blocks:
        if named := re.match(r"[#%] (\S+/\S+\.(?:py|yaml)|\w+\.m)\n", text):
            project.write(named[1], text)
        elif language == "python":
            project.run_script(text)
            n_run += 1
        elif language == "sh":
            for command in map(shlex.split, text.splitlines()):
                if command[0] == "pullback":
                    project.run(command[1:])
                else:
                    subprocess.run(command, check=True)
            n_run += 1
    assert n_run > 0
