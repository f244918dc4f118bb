"""What a table means: gaps, columns that are no inputs, warnings, and a test file."""

import numpy as np
import pytest

from own_data import CLEAN, X, Y, csv_of, read, read_again
from pullback.config.dataset import Split
from pullback.data.split import Draw, TrialRows
from pullback.errors import UsageError

pytestmark = pytest.mark.usefixtures("project")

RNG = np.random.default_rng(0)
SIZE, PRICE = RNG.uniform(40, 140, (2, 60)).round(2)
SOLD = RNG.integers(2, size=60)
GAPS = CLEAN + "NA,Bern,1.5\n5.5,?,2.5\n5.5,Bern,\n"


def with_extra(extra, price=PRICE, **options):
    return read(csv_of(extra=extra, size=SIZE, price=price), **options)


def test_only_a_missing_target_drops_a_row():
    got = read(GAPS)
    filled = [*([*x, 0] for x in X), [None, 0, 1, 0, 0], [5.5, 0, 0, 0, 1]]
    assert got.rows == (filled, [*Y, 1.5, 2.5])
    assert (
        "Dropped rows: 1, for missing values (price 1); the first is at my.csv, line 10" in got.said
    )
    assert "Gaps filled: size (1), town (1)" in got.said
    assert read(GAPS, missing="drop").rows == (X, Y)


def test_a_gap_gets_the_median_of_the_training_rows_alone():
    data = read("a,b,price\n0,,1\n2,,2\n10,,3\n,,4\n,7,5\n900,8,6\n", keep="b").data
    rows = TrialRows(data, Split(train=4, test=2, order="unshuffled"), Draw(0, "set", 0))
    assert pytest.approx(np.array([[-1, 0], [-0.6, 0], [1, 0], [-0.6, 0]])) == rows.train().X
    assert pytest.approx(np.array([[-0.6, 0], [179, 0]])) == rows.test().X


def test_na_names_further_marks():
    text = CLEAN + "-999.0,Lost,1\nlost,Bern,2\n7,Bern,-999\n"
    assert read(text, na="-999,lost").rows[0][6:] == [[None, 0, 0, 0, 1], [None, 0, 1, 0, 0]]


def test_plus_and_minus_are_classes_not_gaps():
    data = read("size,price\n" + "1,+\n2,-\n3,-\n" * 2).data
    assert (data.classes, data.y.tolist()) == (("+", "-"), [0, 1, 1] * 2)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (range(60), "row numbers"),
        (range(1, 61), "row numbers"),
        (
            [f"PC {n}" if n % 4 == 0 else 3000 + n // 2 for n in range(60)],
            "numbers mixed with text",
        ),
        ([n if n % 5 < 2 else "absent" for n in range(60)], "numbers mixed with text"),
        ([f"name {n}" for n in range(60)], "an identifier"),
        ([n if n % 3 == 0 else "" for n in range(60)], "mostly empty"),
    ],
)
def test_what_is_no_input_is_left_out_unless_kept(cells, reason):
    got = with_extra(cells)
    assert got.data.X.ravel().tolist() == SIZE.tolist()
    assert f"Left out: extra ({reason}" in got.said
    assert "--keep" in got.said
    assert with_extra(cells, keep="extra").data.X.shape[1] > 1


def test_a_stray_word_makes_no_categories_but_a_common_grade_does():
    with pytest.raises(UsageError, match=r"line 61, .*--na 'many'.*--categorical 'extra'"):
        with_extra([2, 3, 4] * 19 + [2, 3, "many"])
    assert with_extra([2, 3, "5more"] * 20).data.X.shape == (60, 4)
    assert with_extra(["01", "1"] * 30, categorical="extra").data.X.shape == (60, 3)


def test_a_curves_only_input_stays_though_it_counts_the_rows():
    assert read(csv_of(t=range(60), price=PRICE)).data.X.ravel().tolist() == list(range(60))


@pytest.mark.parametrize(
    ("extra", "price", "finding"),
    [
        (RNG.integers(10**6, 10**7, 60), PRICE, "extra has 60 different long whole numbers"),
        (range(1001, 1061), PRICE, "extra rises by one in each row"),
        (np.arange(70)[:9:-1] * 7 % 71, PRICE, "extra has a different whole number in each row"),
        (np.where(SOLD, "yes", "no"), SOLD, "extra gives the target away"),
        (SOLD * 3 + RNG.integers(3, size=60), SOLD, "extra gives the target away"),
        (PRICE, PRICE > 90, "extra gives the target away"),
        ((32 - 1.8 * PRICE).round(), PRICE, "extra gives the target away"),
        (np.exp(PRICE / 10), PRICE, "extra gives the target away"),
        (["", *PRICE[1:]], PRICE, "extra gives the target away"),
    ],
)
def test_what_flatters_a_score_is_warned_of_and_can_be_overruled(extra, price, finding):
    got = with_extra(extra, price)
    assert f"Warning: {finding}" in got.said
    assert "--ignore leaves it out; --keep accepts it" in got.said
    for option in ("keep", "ignore"):
        assert "Warning" not in with_extra(extra, price, **{option: "extra"}).said


@pytest.mark.parametrize("price", [PRICE, SOLD, SIZE + RNG.normal(0, 3, 60)])
def test_a_clean_file_gets_no_warning(price):
    text = csv_of(
        a=SIZE, b=RNG.choice(["x", "y"], 60), c=SIZE.round() * 1000, d=[1] * 60, price=price
    )
    said = read(text).said
    assert not any(word in said for word in ("Warning", "Left out", "Gaps", "Dropped"))


def test_repeated_rows_are_counted_and_can_be_dropped():
    text = CLEAN + "80,BERN,7.50\n77.0,Genf,6.125\n"
    assert "Warning: 2 repeated rows" in read(text).said
    assert "repeated" not in read(text, repeats="keep").said
    assert read(text, repeats="drop").rows == (X, Y)
    assert "repeated" not in read(csv_of(name="abcdef", size=[1] * 6, price=[2.5] * 6)).said


def test_repeated_rows_make_no_input_a_giveaway():
    twice = {"size": [*SIZE] * 2, "rooms": [1, 2, 3] * 40, "price": [*SOLD] * 2}
    assert "gives the target away" not in read(csv_of(**twice)).said
    assert "sold gives the target away" in read(csv_of(**twice, sold=twice["price"])).said


def test_each_input_is_accounted_for_and_a_likely_typo_is_named():
    said = read(CLEAN + "5.5,Bern.,1.5\n").said
    assert "Read as numbers: size." in said
    assert "Seen only once, so perhaps misspelt: town 'Bern.'." in said


def test_a_test_file_keeps_its_rows_and_is_matched_by_name():
    got = read(CLEAN, test="Price;note;TOWN;size\n1,5;a;Genf;3\n2,5;b;Thun;4\n")
    assert got.config.split == Split(train=6, test=2, order="publisher")
    assert got.rows == ([*([*x, 0] for x in X), [3, 0, 0, 1, 0], [4, 0, 0, 0, 1]], [*Y, 1.5, 2.5])
    assert TrialRows(got.data, got.config.split, Draw(7, "set", 0)).test_targets().shape == (2,)
    assert "Only in test-my.csv, so left out: note" in got.said


def test_a_test_file_may_spell_its_categories_as_other_programs_do():
    train = csv_of(**{"": range(6)}, grade=[1, 2] * 3, price="ababba")
    got = read(train, test="grade,price\n2.0,a.\n1.0,b.\n", categorical="grade")
    assert (got.rows[0][-3:], got.rows[1][-3:]) == ([[0, 1], [0, 1], [1, 0]], [0, 0, 1])
    assert "full stop" in got.said


def test_row_numbers_may_start_again_in_the_test_file():
    text = csv_of(n=range(60), size=SIZE, price=PRICE)
    got = read(text, test=text.replace(f"{PRICE[0]}", "0.5", 1))
    assert got.data.X.shape == (120, 1)
    assert "59 of the test file's are in the training file too" in got.said


def test_libsvm_files_share_the_wider_ones_width():
    got = read("1 1:1\n0 2:1\n" * 3, target=None, test="1 3:5\n")
    assert (got.data.X[-2:].tolist(), got.data.publisher_train_rows) == ([[0, 1, 0], [0, 0, 5]], 6)


def test_a_libsvm_index_that_gives_the_target_away_is_named():
    text = "".join(f"{sold} 2:{size} 9:{sold + 1}\n" for size, sold in zip(SIZE, SOLD, strict=True))
    assert "can be read off index 9 alone" in read(text, target=None).said


CLASSES = "x,price\n" + "1,a\n2,b\n" * 5


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CLASSES.replace("b", "a"), {}, "only one class, 'a'"),
        ("x,price\n1,2.5\n2,3.5\n", {}, "too few usable rows: 2"),
        (CLEAN, {"task": "classification"}, "too many for classes"),
        (CLEAN, {"task": "regresion"}, "Did you mean 'regression'"),
        (CLEAN, {"missing": "dorp"}, "Did you mean 'drop'"),
        (CLEAN, {"test_size": 0.99}, "--test-size"),
        (CLEAN, {"target": None}, "Give --target"),
        (CLEAN, {"test": CLEAN, "test_size": 0.5}, "--test-size does not apply"),
        (CLEAN, {"test": "size,price\n1,2\n"}, "test-my.csv has no column 'town'"),
        (CLEAN, {"test": CLEAN.replace("80.0", "x")}, "test-my.csv, line 3, column 'size'"),
        (CLASSES, {"test": "x,price\n1,yes\n2,no\n"}, "the test file has none of them"),
    ],
)
def test_files_that_cannot_be_used_get_a_clear_answer(text, options, message):
    with pytest.raises(UsageError, match=message):
        read(text, **options)


def test_merged_spellings_are_named_and_can_be_kept_apart(tmp_path):
    genes, kinds = ["AA", "Aa", "aa"] * 20, ["Bb", "bb", "bb.", "C"] * 15
    text = csv_of(gene=genes, size=SIZE, price=kinds)
    merged = read(text)
    assert (merged.data.X.shape[1], merged.data.classes) == (2, ("Bb", "C"))
    assert "'AA' = 'Aa' = 'aa'. --exact 'gene' keeps them apart" in merged.said
    assert "'Bb' = 'bb'. --exact 'price' keeps them apart" in merged.said
    apart = read(text, exact="gene,price")
    assert apart.data.X[:, :3].tolist() == np.eye(3).tolist() * 20
    assert [apart.data.classes[at] for at in apart.data.y] == kinds
    assert "--exact" not in apart.said
    assert read_again(apart.config, tmp_path).digest() == apart.data.digest()
