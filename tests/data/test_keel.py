"""KEEL's data as it is distributed: schemes of folds, zip files, notes and faulty folds."""

import zipfile
from pathlib import Path

import pytest
import yaml

import pullback
from own_data import arrays_of, read, read_again, read_all
from pullback.errors import UsageError

ATTRIBUTES = "@relation r\n@attribute a real [0, 30]\n@attribute Class {no, yes}\n"
HEAD = f"{ATTRIBUTES}@inputs a\n@outputs Class\n@data\n"
ROWS = [f"{row * row % 23 + row / 100}, {'yes' if row % 3 == 0 else 'no'}\n" for row in range(40)]
pytestmark = pytest.mark.usefixtures("project")


def pair(stem, train, test):
    return {f"{stem}tra.dat": HEAD + "".join(train), f"{stem}tst.dat": HEAD + "".join(test)}


def folds(n_folds, scheme="", name="toy", rows=ROWS):
    files = {}
    for fold in range(n_folds):
        train = [row for at, row in enumerate(rows) if at % n_folds != fold][::-1]
        files |= pair(f"{name}-{scheme or n_folds}-{fold + 1}", train, rows[fold::n_folds])
    return files


def five_by_two():
    files = {}
    for shuffle in range(1, 6):
        rows = ROWS[3 * shuffle :] + ROWS[: 3 * shuffle]
        files |= pair(f"toy-5x2-{shuffle}", rows[:21], rows[21:])
    return files


WHOLE = {"toy.dat": HEAD + "".join(ROWS)}


def save(place, files):
    Path(place).parent.mkdir(parents=True, exist_ok=True)
    if place.endswith(".zip"):
        with zipfile.ZipFile(place, "w") as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return
    Path(place).mkdir(exist_ok=True)
    for name, text in files.items():
        Path(place, name).write_text(text)


def as_files(data):
    """The text of each trial's training file and test file, made again from the arrays."""
    return [
        HEAD + "".join(f"{data.X[row, 0]}, {data.classes[data.y[row]]}\n" for row in rows)
        for trial in data.listed
        for rows in trial
    ]


@pytest.mark.parametrize(
    ("place", "file", "test_file"),
    [
        ("d", "d", ()),
        ("d", "d/*tra.dat", "d/*tst.dat"),
        ("d/toy-4-fold.zip", "d", ()),
        ("d/toy-4-fold.zip", "d/toy-4-fold.zip", ()),
    ],
)
def test_the_pairs_are_the_folds_of_one_data_set(tmp_path, place, file, test_file):
    save(place, folds(4))
    save("d", WHOLE)
    (config,) = read_all(file, test_file=test_file)[0].values()
    assert (config.label, config.shape.rows, config.split.folds) == ("toy", 40, 4)
    data = arrays_of(config)
    assert as_files(data) == list(folds(4).values())
    assert read_again(config, tmp_path).digest() == data.digest()


def test_folds_must_be_whole_and_stay_as_they_are():
    save("d", folds(4))
    assert read_all("d/*-1t*")[0]["toy-4-1tra.dat"].split.order == "publisher"
    assert "--folds does not apply" in read_all("d", folds=10)[1]
    with pytest.raises(UsageError, match="fold 1 is not whole"):
        read_all("d/*tra.dat")
    with pytest.raises(UsageError, match="fold 4 is not whole"):
        read_all("d/*[123]t*")


def test_five_by_two_tests_on_each_half_of_each_shuffle(tmp_path):
    save("d", five_by_two())
    (config,) = read_all("d")[0].values()
    texts = list(five_by_two().values())
    both_ways = [texts[at + part] for at in range(0, 10, 2) for part in (0, 1, 1, 0)]
    assert (config.shape.rows, config.split.most_trials) == (40, 10)
    assert as_files(read_again(config, tmp_path)) == both_ways


@pytest.mark.parametrize(
    "places", ["d d d d", "d/a d/b d/c d/e", "d/a.zip d/b.zip d/c.zip d/toy.zip"]
)
@pytest.mark.parametrize(("asked", "first"), [(None, "10"), (5, "5dobscv"), (2, "5x2")])
def test_one_set_in_several_schemes_is_one_data_set(places, asked, first):
    broken = pair("toy-20-1", ROWS[2:], ROWS[:2]) | pair("toy-20-3", ROWS[:-2], ROWS[-2:])
    schemes = [folds(10) | folds(10, "10dobscv"), folds(5, "5dobscv"), five_by_two() | broken]
    for place, files in zip(places.split(), [*schemes, WHOLE], strict=True):
        save(place, files)
    sets, said = read_all("d", folds=asked)
    assert [config.files[0].name for config in sets.values()] == [f"toy-{first}-1tra.dat"]
    assert "toy-10dobscv-*" in said
    assert "Warning" not in said


def test_a_zip_file_beside_its_unpacked_copy_counts_once():
    save("d/toy-5-fold.zip", {f"toy/{name}": text for name, text in folds(5).items()})
    save("d/toy-5-fold", folds(5))
    assert list(read_all("d")[0]) == ["toy"]


@pytest.mark.parametrize("packed", ["", ".zip", "/toy-5-fold.zip"])
def test_other_data_under_the_same_name_is_another_data_set(packed):
    save(f"d/clean{packed}", folds(5))
    save(f"d/noisy{packed}", folds(5, rows=[f"1{row}" for row in ROWS]))
    save("d/small", folds(2, rows=ROWS[:30]))
    save("d/tiny", {"toy.dat": HEAD + "".join(ROWS[:20])})
    assert [config.shape.rows for config in read_all("d")[0].values()] == [40, 40, 30, 20]


def test_a_damaged_zip_file_of_folds_is_not_passed_over():
    save("d/toy-5-fold.zip", folds(5))
    save("d", WHOLE)
    Path("d/toy-5-fold.zip").write_bytes(Path("d/toy-5-fold.zip").read_bytes()[:900])
    with pytest.raises(UsageError, match=r"toy-5-fold\.zip is damaged"):
        read_all("d")


@pytest.mark.parametrize("place", ["d", "d.zip"])
@pytest.mark.parametrize("opening", ["", "Toy data\n\n1: About it.\n"])
def test_notes_are_passed_over(place, opening):
    note = opening + ATTRIBUTES + "".join(f"@attribute w{at} real [0, 1]\n" for at in range(20))
    save(place, WHOLE | {"toy-names.txt": note, "about.txt": note})
    assert [config.shape.rows for config in read_all(place)[0].values()] == [40]


@pytest.mark.parametrize(
    ("name", "lists", "target"),
    [
        ("toy.dat", "", "b"),
        ("toy.dat", "@inputs a, Class, b\n", "b"),
        ("toy.txt", "@inputs a, b\n", "Class"),
        ("toy.txt", "@input Class, b\n", "a"),
        ("toy.txt", "@output a\n", "a"),
    ],
)
def test_the_target_is_what_the_inputs_omit_or_else_the_last(name, lists, target):
    rows = "".join(f"{row.strip()}, {at % 7}\n" for at, row in enumerate(ROWS))
    text = f"{ATTRIBUTES}@attribute b integer[0,6]\n{lists}@data\n{rows}"
    assert read(text, name, target=None).config.read.target == target


def test_a_given_target_leaves_the_last_attribute_an_input():
    assert read(f"{ATTRIBUTES}@data\n{''.join(ROWS)}", "toy.dat", "a").data.X.shape == (40, 2)


def test_a_fold_that_tests_on_its_training_rows_is_named(tmp_path):
    rows = [*ROWS, ROWS[0], ROWS[0], ROWS[7]]  # rows that the data repeats are no leak
    files = folds(5, rows=rows)
    files["toy-5-1tst.dat"] = HEAD + "".join([rows[5], rows[10], *rows[11:15], *rows[16:19]])
    save("d", files)
    sets, said = read_all("d", repeats="keep")
    assert "Warning: 7 of the 9 test rows of fold 1 are its training rows. " in said
    assert sets["toy"].shape.rows == 43
    assert as_files(read_again(sets["toy"], tmp_path)) == list(files.values())
    shape = sets["toy"].shape.model_copy(update={"rows": 50})  # as version 1.0 wrote it
    released = read_again(sets["toy"].model_copy(update={"shape": shape}), tmp_path)
    assert as_files(released) == list(files.values())


def test_oversampled_training_files_are_no_leak():
    files = folds(5, rows=[*ROWS, ROWS[1]])
    files["toy-5-1tra.dat"] += ROWS[1] + ROWS[2]
    save("d", files)
    assert "leak" not in read_all("d")[1]


@pytest.mark.slow
def test_a_zip_file_runs_from_its_config_and_from_its_comparison(project):
    save("toy-5x2.zip", five_by_two())
    project.run("new dataset mine --file toy-5x2.zip")
    assert [len(pullback.load_split("mine", trial)[3]) for trial in (0, 1, 9)] == [19, 21, 21]
    project.run("compare ridge --against constant --file toy-5x2.zip --trials 2 --jobs 1 --out a")
    assert yaml.safe_load(Path("a/compare.yaml").read_text())["file"] == ["toy-5x2.zip"]
    project.run("reproduce a/compare.yaml --jobs 1 --out b")
    assert (
        pullback.load_results("b").scores["mean"].equals(pullback.load_results("a").scores["mean"])
    )
