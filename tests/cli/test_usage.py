"""A wrong command gets a sentence that says what to do, and the right exit code."""

import pytest


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reproduce tabel4", "Did you mean 'table4'"),
        ("reproduce table4 --datasets abalon", "Did you mean 'abalone'"),
        ("reproduce table4 --methods svm", "--add"),
        ("reproduce table8 --add bp", "'bp' can't do classification"),
        ("reproduce table4 --profile fast", "no profile 'fast'"),
        ("reproduce table4 --trials 0", "--trials"),
        ("run", "Give --datasets"),
        ("run --datasets ,", "names with commas"),
        ("report", "no trials"),
        ("new baseline ../up", "plain name"),
    ],
)
def test_wrong_usage_gets_a_sentence(project, line, message):
    assert message in project.run(line, code=2)


def test_nothing_to_run_is_exit_1(project):
    assert "Nothing could be run" in project.run("reproduce table8", code=1)


def test_no_option_given_twice_drops_a_value_in_silence(project):
    twice = "--datasets wine --datasets abalone --methods ridge --methods constant"
    printed = project.run(f"run {twice} --trials 9 --trials 1")
    assert "--trials takes one value but was given 2. Only 1 is used." in printed
    assert len(project.trials()) == 4


def test_the_advice_on_missing_data_names_the_setting_in_force(project):
    printed = project.run("run --datasets dna", code=1)
    assert "without PULLBACK_OFFLINE;" in printed
    assert "--offline" not in printed


def test_a_moved_file_gets_no_advice_on_networks(project):
    project.write("my.csv", "x,y\n" + "".join(f"{n * n},{n / 3}\n" for n in range(9)))
    project.run("new dataset mine --file my.csv --target y")
    (project.path / "my.csv").unlink()
    printed = project.run("run --datasets mine", code=1)
    assert "update its config" in printed
    assert "PULLBACK_MIRROR" not in printed
