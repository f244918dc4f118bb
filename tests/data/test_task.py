"""What the target asks for, and the warnings about it."""

import numpy as np
import pandas as pd
import pytest

from own_data import csv_of, mat, opened, read, write
from pullback.data.infer.target import far_targets
from pullback.study.files.options import FileOptions
from pullback.study.files.read import read_arrays

pytestmark = pytest.mark.usefixtures("project")

RANDOM = np.random.default_rng(0)
SIZE = RANDOM.normal(size=90).round(4)
FIFTEEN = np.arange(90) % 15
HEIGHT = RANDOM.uniform(1, 6, 90).round(2)


def table(name, values, **options):
    return read(csv_of(size=SIZE, **{name: values}), target="-1", **options)


@pytest.mark.parametrize(
    "name", ["class", "clase", "Label", "class_id", "ClassLabel", "target class", "Class (1-15)"]
)
@pytest.mark.parametrize("codes", [FIFTEEN, FIFTEEN * 10.0 + 100])
def test_a_target_named_as_a_class_is_one(name, codes):
    got = table(name, codes)
    assert (len(got.data.classes), "Warning" in got.said) == (15, False)


def test_the_name_counts_by_every_route():
    inputs = np.column_stack([SIZE, HEIGHT])
    arff = "@relation r\n@attribute a real\n@attribute class integer\n@data\n"
    rows = csv_of(a=SIZE, b=FIFTEEN).partition("\n")[2]
    routes = [
        read(mat(fea=inputs, gnd=FIFTEEN), target=None),
        read(arff + rows, target="class"),
        read(csv_of(a=SIZE, b=HEIGHT), target=None, labels=write("y", " ".join(map(str, FIFTEEN)))),
        opened(read_arrays("mine", inputs, pd.Series(FIFTEEN, name="label"), FileOptions())),
    ]
    assert [len(got.data.classes) for got in routes] == [15] * 4
    # Weka gives that name to any target.
    measured = csv_of(a=SIZE, b=FIFTEEN**2).partition("\n")[2]
    got = read(arff + measured, target="class")
    assert (got.data.task, "pass --task classification" in got.said) == ("regression", True)
    coded = csv_of(a=SIZE, b=FIFTEEN % 2 * 2 + 2).partition("\n")[2]
    assert read(arff + coded, target="class").data.classes == ("2", "4")


@pytest.mark.parametrize(
    ("name", "values", "task"),
    [
        ("rings", FIFTEEN + 3, "regression"),
        ("class size", FIFTEEN, "regression"),
        ("n_classes", FIFTEEN, "regression"),
        ("label", HEIGHT, "regression"),
        ("quality", FIFTEEN % 6 + 3, "classification"),
    ],
)
def test_a_doubtful_task_is_warned_of_until_it_is_given(name, values, task):
    got = table(name, values)
    assert (got.data.task, "If that is wrong, pass --task" in got.said) == (task, True)
    assert "Warning" not in table(name, values, task=task).said


@pytest.mark.parametrize(
    "codes", [[99, 99], [-999], [-9999, 9999], [99] * 20, [9.99], [250, 300, 1000]]
)
def test_targets_far_from_the_rest_are_warned_of(codes):
    heights = [*codes, *HEIGHT[len(codes) :]]
    assert f"Warning: {len(codes)} of the 90 targets" in table("height", heights).said
    assert "Warning" not in table("height", heights, keep="height").said
    marked = table("height", heights, na=list(map(str, codes)))
    assert (len(marked.data.y), "Warning" in marked.said) == (90 - len(codes), False)


def test_a_far_target_is_found_in_a_file_of_labels_and_in_libsvm():
    heights = [99, *HEIGHT[1:]]
    labels = write("y", " ".join(map(str, heights)))
    assert "--na" in read(csv_of(a=SIZE, b=SIZE**2), target=None, labels=labels).said
    sparse = "".join(f"{y} 1:{x}\n" for x, y in zip(SIZE, heights, strict=True))
    assert "1 of the 90 targets (99) lies far" in read(sparse, target=None).said


@pytest.mark.parametrize("draw", ["normal", "exponential", "uniform", "poisson"])
def test_ordinary_targets_have_none_far(draw):
    rng = np.random.default_rng(1)
    assert not any(far_targets(getattr(rng, draw)(size=300)) for _ in range(50))


def test_a_target_that_is_one_of_several_one_hot_columns_is_warned_of():
    a, b, c = np.eye(3, dtype=int)[FIFTEEN % 3].T
    got = read(csv_of(size=SIZE, a=a, b=b, c=c), target="b")
    assert "the columns a, b, c mark one class in each row" in got.said
