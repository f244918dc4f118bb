"""A run that will take hours says so early."""

from types import SimpleNamespace

import pytest

import pullback
from pullback.errors import DataUnavailableError, describe_missing
from pullback.run.cell import Job
from pullback.study import monitor
from pullback.study.events import Notice, Pace
from pullback.study.monitor import Forecast, first_trials_first


def jobs_of(*methods, trials=range(50), search=None):
    recipe = SimpleNamespace(search=search)
    cells = [
        SimpleNamespace(id=("wine", m), method=m.split("@")[0], recipe=recipe) for m in methods
    ]
    return [Job(cell, trial) for trial in trials for cell in cells]


def notices(jobs, seconds, n_workers=2, **failure):
    """What is said after each trial, by its place in the run, if trials take these seconds."""
    pace, now, said = Pace((job.cell.id for job in jobs), timeout=400), 0.0, {}
    outlook = Forecast(jobs, pace, n_workers, quick_profile=False)
    for place, job in enumerate(jobs):
        cell, took = job.cell.id, seconds[job.cell.id[1]]
        record = SimpleNamespace(**{"cell": cell, "seconds": took, "status": "ok", **failure})
        now += took / (n_workers or 10)
        if notice := outlook.after(cell, pace.after(record, now), now):
            said[place] = notice.text
    return said


def test_it_speaks_after_the_first_slow_trial_and_again_only_if_the_estimate_doubles():
    seconds = {"quick": 0.01, "slow": 200, "slower": 600, "last": 0.01}
    said = notices(jobs_of(*seconds), seconds)
    assert list(said) == [1, 2]
    assert "198 trials will take at least 1.4 hours" in said[1]
    assert "parts: slower 4.1 hours and slow 1.4 hours. To cut that, give fewer --trials" in said[2]


def test_a_run_of_under_an_hour_gets_no_notice():
    assert not notices(jobs_of("a", "b"), {"a": 100, "b": 40})
    assert "at least 1.4 hours" in notices(jobs_of("a", "b"), {"a": 100, "b": 40}, n_workers=1)[0]


def test_a_cluster_is_judged_by_its_pace_and_a_timeout_by_its_limit():
    assert not notices(jobs_of("a"), {"a": 600}, n_workers=None)
    assert "about 1.3 hours" in notices(jobs_of("a"), {"a": 1000}, n_workers=None)[1]
    assert "about 2.7 hours" in notices(jobs_of("a"), {"a": 0}, status="timeout")[0]


def test_a_first_trial_that_has_not_ended_counts_for_as_long_as_it_has_run():
    jobs = jobs_of("slow@C=1", trials=range(1000), search=True)
    outlook = Forecast(jobs, Pace(job.cell.id for job in jobs), 2, quick_profile=True)
    assert outlook.while_running(jobs[0].cell.id, 30) is None  # it may be compiling
    text = outlook.while_running(jobs[0].cell.id, 72).text
    assert "at least 10.0 hours" in text
    assert "set search_samples in the config of slow, take a first look" in text


def test_a_cell_with_stored_trials_is_timed_in_the_first_round_too():
    jobs = jobs_of("new", trials=range(3)) + jobs_of("old", trials=[7, 8])
    assert [job.trial for job in first_trials_first(jobs)] == [0, 7, 1, 8, 2]


def test_a_real_run_gives_the_notice_and_goes_on(project, in_process, monkeypatch):
    monkeypatch.setattr(monitor, "LONG_SECONDS", 0.0)
    events = []
    options = {"datasets": "machine-cpu", "methods": "pullback", "trials": 3}
    assert len(pullback.reproduce("table4", progress=events.append, **options).trials) == 3
    assert [e for e in events if isinstance(e, Notice) and "remaining 2 trials will" in e.text]


@pytest.mark.parametrize(("n_sets", "n_lines"), [(9, 10), (99, 5)])
def test_the_message_on_missing_data_stays_short(n_sets, n_lines):
    errors = {f"set{n}": DataUnavailableError(f"cause {n}", reason="") for n in range(n_sets)}
    assert len(describe_missing(errors).splitlines()) == n_lines
