"""Which data set a name in a file of --scores means."""

import pytest

import pullback

pytestmark = pytest.mark.usefixtures("in_process", "mirror")


def imported(project, scores, **options):
    rows = "".join(f"{name},T,0,{score}\n" for name, score in scores.items())
    project.write("theirs.csv", f"dataset,method,trial,score\n{rows}")
    table = pullback.compare(scores="theirs.csv", against="constant", **options).scores
    return table[table.method == "T"].set_index("dataset")["mean"].to_dict()


@pytest.mark.parametrize(
    ("scores", "datasets", "meant"),
    [
        ({"wine": 0.98, "iris": 0.9}, "uci-wine,uci-iris", {"uci-wine": 0.98, "uci-iris": 0.9}),
        ({"wine": 0.98, "iris": 0.9, "dna": 0.8}, "uci-wine", {"uci-wine": 0.98}),
        ({"iris": 0.9, "seeds": 0.8}, None, {"uci-iris": 0.9, "uci-seeds": 0.8}),
        ({"wine": 0.1, "abalone": 0.2}, None, {"wine": 0.1, "abalone": 0.2}),
        ({"wine": 0.1, "dna": 0.9}, None, {"wine": 0.1, "dna": 0.9}),
        ({"wine": 0.1, "uci-wine": 0.98}, None, {"wine": 0.1, "uci-wine": 0.98}),
        ({"wine": 0.1, "uci-wine": 0.98}, "uci-wine", {"uci-wine": 0.98}),
    ],
)
def test_a_name_is_matched_among_the_sets_that_were_asked_for(project, scores, datasets, meant):
    assert imported(project, scores, datasets=datasets) == meant


@pytest.mark.parametrize(
    ("scores", "datasets"),
    [({"wine": 0.98}, None), ({"wine": 0.3, "iris": 0.9}, None), ({"wine": 0.1}, "wine,uci-wine")],
)
def test_a_name_that_could_mean_two_sets_is_refused(project, scores, datasets):
    with pytest.raises(pullback.UsageError, match="line 2: 'wine' could mean uci-wine or wine"):
        imported(project, scores, datasets=datasets)
