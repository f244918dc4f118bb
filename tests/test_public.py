"""What `import pullback` offers is typed, and documented by examples that run."""

import doctest
import inspect

import pytest

import pullback
from pullback import baselines
from pullback.study.compare import Comparison
from pullback.study.files.options import FileOptions
from pullback.study.options import CompareOptions, RunOptions

PUBLIC = [getattr(module, name) for module in (pullback, baselines) for name in module.__all__]


@pytest.mark.usefixtures("project", "in_process")
@pytest.mark.parametrize("public", [*PUBLIC, Comparison], ids=lambda public: public.__name__)
def test_the_examples_run(public):
    if inspect.isclass(public) and issubclass(public, Exception):
        assert public.__doc__
        return
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(public, globs={}):
        runner.run(test)
    assert runner.tries > runner.failures == 0


@pytest.mark.parametrize(
    ("function", "groups"),
    [
        (pullback.compare, [CompareOptions, RunOptions, FileOptions]),
        (pullback.reproduce, [RunOptions]),
    ],
)
def test_every_option_is_a_documented_keyword_with_the_commands_default(function, groups):
    parameters = inspect.signature(function).parameters
    for option in (option for group in groups for option in group.described()):
        assert parameters[option.name].default in (option.default, None), option.name
    headings = [
        line.split(":")[0] for line in inspect.getdoc(function).splitlines() if line[:1].isalpha()
    ]
    assert set(parameters) <= {name.strip() for line in headings for name in line.split(",")}


@pytest.mark.usefixtures("project", "in_process")
@pytest.mark.parametrize(("progress", "stream"), [(print, "out"), (True, "err")])
def test_progress_is_a_few_plain_lines_where_no_bar_can_be_drawn(capsys, progress, stream):
    pullback.reproduce("table6", datasets="machine-cpu", trials=9, progress=progress)
    lines = getattr(capsys.readouterr(), stream).splitlines()
    assert (lines[0], lines[-1]) == ("18 trials to run, 0 reused.", "18 of 18 trials")
    assert len(lines) < 9
