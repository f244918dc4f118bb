"""No finished trial is lost to a full disk, a damaged file or another run."""

import pytest

from pullback.store.records import FORMAT_VERSION

RUN = "run --datasets machine-cpu --jobs 2 --methods"


@pytest.mark.slow
@pytest.mark.posix("a limit on the size of files")
def test_a_disk_that_fills_up_costs_no_finished_trial(project):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    line = f"{RUN} i-elm --trials 12"
    project.run(f"{line} --out calm")
    assert "run the same command again" in project.run(line, code=1, preexec_fn=limit_files)
    assert 0 < (n_stored := project.n_stored()) < 12
    assert f"{n_stored} reused" in project.run(line)
    assert project.scores() == project.scores("calm")
    assert "12 reused" in project.run(line)


def test_half_written_and_altered_records_are_dropped(project):
    project.run(f"{RUN} i-elm --trials 4")
    before = project.scores()
    (path,) = project.out.glob("records/*.jsonl")
    path.write_text(path.read_text().replace('"score": 0.', '"score": 9.', 1)[:-30])
    (project.out / "trials.csv").unlink()  # or its rows would be reused
    assert "2 trials to run, 2 reused" in project.run(f"{RUN} i-elm --trials 4")
    assert project.scores() == before


@pytest.mark.slow
def test_two_runs_share_a_folder(project):
    lines = [f"{RUN} i-elm,{other} --trials 30 --jobs 1" for other in ("elm", "pullback")]
    both = list(map(project.start, lines))
    for process in both:
        process.communicate()
    assert [process.returncode for process in both] == [0, 0]
    assert len(project.trials()) == 90
    assert "0 trials to run" in project.run(f"{RUN} i-elm,elm,pullback --trials 30")
    project.run(f"{RUN} i-elm,elm,pullback --trials 30 --out calm")
    assert project.scores() == project.scores("calm")


@pytest.mark.parametrize(
    ("pattern", "old", "new"),
    [
        ("records/*.jsonl", f'"format_version": {FORMAT_VERSION}', '"format_version": 99'),
        ("environment.json", f'"format_version": {FORMAT_VERSION}', '"format_version": 99'),
        ("trials.csv", f",,,{FORMAT_VERSION},", ",,,99,"),
    ],
)
def test_an_unknown_format_is_refused_by_name_and_left_alone(project, pattern, old, new):
    def contents():
        return {path: path.read_bytes() for path in project.out.rglob("*.*")}

    project.run(f"{RUN} pullback --trials 1")
    (path,) = project.out.glob(pattern)
    path.write_text(path.read_text().replace(old, new))
    before = contents()
    printed = project.run(f"{RUN} pullback --trials 2 --fresh", code=2)
    assert f"{path.name} has format version 99" in printed
    assert contents() == before
