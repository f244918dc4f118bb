"""Training and test variables in one file, structs, and tests on the training rows."""

import numpy as np
import pandas as pd
import pytest

from own_data import mat, read, read_again, saved, write
from pullback.errors import UsageError

pytestmark = pytest.mark.usefixtures("project")

X = np.random.default_rng(0).normal(size=(18, 4))
Y = np.arange(18) % 3
ROWS = (X.tolist(), Y.tolist())
TABLE = np.column_stack([X, Y])


def npz(**variables):
    return saved(np.savez, **variables)


def parts(names, X=X, y=Y):
    return dict(zip(names.split(), [X[:12], y[:12], X[12:], y[12:]], strict=True))


USUAL = parts("X_train y_train X_test y_test")


@pytest.mark.parametrize("save", [mat, npz])
@pytest.mark.parametrize(
    ("variables", "options"),
    [
        (USUAL, {}),
        (USUAL, {"target": "y"}),
        (USUAL, {"target": "y_train", "sheet": "X_train"}),
        (USUAL | {"X": X, "y": Y, "X_val": X[:5], "y_val": Y[:5]}, {}),
        (parts("train_x train_y test_x test_y", y=np.eye(3)[Y]), {}),
        (parts("trainData trainLabels testData testLabels", y=np.eye(3)[Y]), {}),
        (parts("Xtr Ytr Xte Yte", X=X.reshape(18, 2, 2)), {}),
        (parts("X y Xtest ytest"), {}),
        (parts("X y Xt yt"), {}),
        (parts("train trainlabel test testlabel"), {}),
        (parts("fea_Train gnd_Train fea_Test gnd_Test"), {}),
        ({key: value.T for key, value in USUAL.items()}, {}),
        ({"train": TABLE[:12], "test": TABLE[12:]}, {"target": "-1"}),
    ],
)
def test_training_and_test_variables_give_the_split(tmp_path, save, variables, options):
    got = read(save(**variables), **{"target": None} | options)
    assert (got.rows, got.config.split.order, got.config.split.test) == (ROWS, "publisher", 6)
    digest = got.data.digest()
    assert read_again(got.config, tmp_path).digest() == digest


@pytest.mark.parametrize(
    ("train", "test"),
    [
        (np.arange(6, 18), np.arange(6)),
        (np.arange(7.0, 19), np.arange(1.0, 7)),
        (np.arange(18) >= 6, np.arange(18) < 6),
    ],
)
def test_two_vectors_may_list_the_rows_of_each_part(tmp_path, train, test):
    got = read(mat(X=np.roll(X, 6, 0), Y=Y, trainIdx=train, testIdx=test), target=None)
    assert (got.rows, got.config.split.order, got.config.split.test) == (ROWS, "publisher", 6)
    assert read_again(got.config, tmp_path).X.tolist() == X.tolist()


def test_the_variables_may_be_spread_over_files():
    both, train = mat(**USUAL), mat(X_train=X[:12], y_train=Y[:12])
    assert read(both, target=None, test=both).rows == ROWS
    assert read(train, target="y_train", test=mat(X_test=X[12:], y_test=Y[12:])).rows == ROWS
    labels = write("labels", npz(y_train=Y[:12], y_test=Y[12:]))
    assert read(npz(X_train=X[:12], X_test=X[12:]), target=None, labels=labels).rows == ROWS


def test_a_files_own_split_gives_way_to_one_that_is_asked_for():
    got = read(mat(**USUAL), target=None, folds=3)
    assert (got.rows, got.config.split.folds, "were pooled" in got.said) == (ROWS, 3, True)
    assert read(mat(**USUAL), target="y_test").data.X.tolist() == X[12:].tolist()


@pytest.mark.parametrize(
    "extra", [{"X_test": X[:5]}, {"train": [[1, 2, 3]] * 2, "test": [[4, 5]] * 2}, {"testIdx": Y}]
)
def test_test_variables_that_give_no_split_are_warned_of(extra):
    got = read(mat(X=X, y=Y, **extra), target=None)
    assert (got.rows, got.config.split.order) == (ROWS, "shuffled")
    assert "Warning: not read" in got.said


@pytest.mark.parametrize(
    ("variables", "options", "order"),
    [
        ({"data": {"X": X, "Y": Y, "name": "mine"}}, {}, "shuffled"),
        ({"data": {"X": X, "Y": Y}, "covariance": np.eye(5)}, {}, "shuffled"),
        (
            {"a": {"b": {"features": X, "kind": Y, "weight": X[:, 0]}}},
            {"target": "kind"},
            "shuffled",
        ),
        ({"a": {"X": X[:9], "Y": Y[:9]}, "b": {"X": X, "Y": Y}}, {"sheet": "b"}, "shuffled"),
        ({"data": {"table": TABLE}}, {"target": "-1"}, "shuffled"),
        ({"X": X, "Y": Y, "old": {"X": X[:9], "Y": Y[:9]}}, {}, "shuffled"),
        ({"data": USUAL}, {}, "publisher"),
        (
            {"train": {"X": X[:12], "y": Y[:12]}, "test": {"X": X[12:], "y": Y[12:]}},
            {},
            "publisher",
        ),
    ],
)
def test_the_data_may_lie_in_a_struct(tmp_path, variables, options, order):
    got = read(mat(**variables), **{"target": None} | options)
    assert (got.rows, got.config.split.order) == (ROWS, order)
    digest = got.data.digest()
    assert read_again(got.config, tmp_path).digest() == digest


def struct(names, rows):
    return dict(zip(names.split(), [X[rows], Y[rows]], strict=True))


TRAIN, TEST = slice(12), slice(12, None)
ELM = {"P": X[TRAIN].T, "T": Y[TRAIN], "TV": {"P": X[TEST].T, "T": Y[TEST]}}


@pytest.mark.parametrize(
    ("variables", "target"),
    [
        ({"data": struct("X Y", TRAIN)} | struct("X_test Y_test", TEST), None),
        ({"data": struct("X Y", TRAIN)} | struct("X_test Y_test", TEST), "Y"),
        ({"train": struct("X Y", TRAIN)} | struct("Xt Yt", TEST), None),
        (struct("X Y", TRAIN) | {"test": struct("X Y", TEST)}, None),
        (struct("X_train y_train", TRAIN) | {"test": struct("X y", TEST)}, "y_train"),
        ({"train": TABLE[TRAIN], "test": {"table": TABLE[TEST]}}, "-1"),
        ({"X": X, "Y": Y, "split": {"train": np.arange(12), "test": np.arange(12, 18)}}, None),
        (ELM, None),
        (ELM, "T"),
    ],
)
def test_a_struct_may_hold_one_side_of_the_split(tmp_path, variables, target):
    got = read(mat(**variables), target=target)
    assert (got.rows, got.config.split.order, got.config.split.test) == (ROWS, "publisher", 6)
    assert "ot read" not in got.said
    assert read_again(got.config, tmp_path).X.tolist() == X.tolist()


def test_every_variable_that_is_not_read_is_named():
    said = read(mat(X=X, Y=Y, more=struct("A b", TEST), rate=0.5), target=None).said
    assert "Warning: not read: rate, more.A (6 by 4), more.b (1 by 6)." in said
    assert "Not read: weights (1 by 12)." in read(mat(**USUAL, weights=Y[:12]), target=None).said
    got = read(mat(data={"X": X, "Y": Y}, X_test=X[TEST, :3], Y_test=Y[TEST]), target=None)
    assert (got.rows, "Warning: not read: X_test" in got.said) == (ROWS, True)


def test_the_inputs_of_both_parts_are_named():
    said = read(mat(**parts("X Y Xt Yt")), target=None).said
    assert "The training inputs are the matrix X; Y" in said
    assert "The test inputs are the matrix Xt; Yt" in said


HOT = np.eye(3)[Y]


def labelled(form, train, test):
    if form == "mat":
        return read(mat(**USUAL | {"y_train": train, "y_test": test}), target=None)
    files = [saved(np.savetxt, part) for part in (X[TRAIN], X[TEST])]
    labels, test_labels = (
        write(name, part if isinstance(part, str) else saved(np.savetxt, part))
        for name, part in {"a.txt": train, "b.txt": test}.items()
    )
    return read(files[0], test=files[1], target=None, labels=labels, test_labels=test_labels)


@pytest.mark.parametrize("form", ["mat", "text"])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("one_hot", ["train", "test"])
def test_one_hot_labels_are_matched_with_numbered_ones(tmp_path, form, first, one_hot):
    train, test = (HOT, Y + first) if one_hot == "train" else (Y + first, HOT)
    got = labelled(form, train[TRAIN], test[TEST])
    assert (got.rows, got.data.classes) == (ROWS, tuple(str(first + at) for at in range(3)))
    assert read_again(got.config, tmp_path).y.tolist() == Y.tolist()


@pytest.mark.parametrize("form", ["mat", "text"])
@pytest.mark.parametrize(
    ("test", "cause"),
    [
        (np.array([1, 2] * 3), "may count them from 0 or from 1"),
        (np.array([-1, 0, 1] * 2), "don't count them from 0 or 1"),
        (np.eye(2)[[1, 0] * 3], "3 columns for training and 2 for testing"),
    ],
)
def test_labels_that_match_one_hot_ones_only_by_a_guess_are_refused(form, test, cause):
    with pytest.raises(UsageError, match=cause):
        labelled(form, HOT[TRAIN], test)


def test_one_hot_labels_are_matched_by_their_headers():
    frame = pd.DataFrame(HOT.astype(int), columns=["1", "2", "3"])
    train, test = frame[TRAIN].to_csv(index=False), frame[TEST][["3", "1", "2"]].to_csv(index=False)
    with pytest.raises(UsageError, match="only one part's one-hot labels have a header"):
        labelled("text", train, HOT[TEST])
    got = labelled("text", train, test)
    assert (got.rows, "\nb.txt: Read as one-hot" in got.said) == (ROWS, True)


def test_classes_that_are_numbered_one_apart_are_warned_of():
    assert "Warning: the training classes are 0, 1" in labelled("mat", Y[TRAIN], Y[TEST] + 1).said


CSV = pd.DataFrame(TABLE).to_csv(index=False, header=False)
SPARSE = "".join(f"{y} 1:{x[0]}\n" for x, y in zip(X, Y, strict=True))


@pytest.mark.parametrize(
    ("train", "test"),
    [
        (CSV, CSV),
        (CSV, saved(np.save, TABLE[::-1])),
        (CSV, saved(np.save, TABLE[3:9])),
        (SPARSE, SPARSE),
        (npz(X_train=X, y_train=Y, X_test=X, y_test=Y), None),
    ],
    ids=["a copy", "another order", "a part", "libsvm", "variables"],
)
def test_no_file_is_tested_on_its_training_rows(train, test):
    with pytest.raises(UsageError, match=r"Every test row of .* is a training row"):
        read(train, test=test, target="-1", repeats="keep")


def test_rows_of_few_values_may_recur_by_chance():
    got = read("a,price\n" + "1,x\n2,y\n" * 9, test="a,price\n" + "1,x\n2,y\n" * 3)
    assert "6 of the test file's are in the training file too" in got.said


@pytest.mark.parametrize(("save", "shape"), [(mat, (-1, 1)), (mat, (1, -1)), (npz, -1)])
def test_a_vector_may_be_the_one_input(save, shape, tmp_path):
    x, t = X[:, 0].reshape(shape), X[:, 1].reshape(shape)
    rows = (X[:, :1].tolist(), X[:, 1].tolist())
    got = read(save(P=x, T=t), "my.dat", "T")
    assert got.rows == rows
    assert read_again(got.config, tmp_path).digest() == got.data.digest()
    with pytest.raises(UsageError, match="inputs for T with --sheet"):
        read(save(noise=-x, P=x, T=t), "my.dat", "T")
    assert read(save(noise=-x, P=x, T=t), "my.dat", "T", sheet="P").rows == rows


def test_one_input_may_have_test_rows_or_one_hot_classes():
    got = read(mat(**parts("P_train T_train P_test T_test", X[:, :1], X[:, 1:2])), "my.mat", "T")
    assert (got.rows, got.config.split.test) == ((X[:, :1].tolist(), X[:, 1].tolist()), 6)
    assert read(mat(P=X[:, :1], T=np.eye(3)[Y]), "my.mat", "T").rows == (X[:, :1].tolist(), ROWS[1])
