"""What the small runs of test_comparisons.py don't show of a write-up: odd names, and LaTeX."""

import re
import warnings
from dataclasses import replace
from itertools import product
from statistics import fmean

import pytest
from matplotlib.text import Text

from invented import SETS, made_up, staircase, write_up_of
from pullback import __version__
from pullback.analysis.studies import Arm, StudyPart
from pullback.config.catalog import Catalog
from pullback.config.method import MethodConfig
from pullback.report.comparison import studies
from pullback.report.comparison.citations import cited_keys, known_entries
from pullback.report.comparison.settings import parameter_name, settings_of, values_in_words
from pullback.report.entries import method_names
from pullback.report.render import latex, markdown, terminal
from pullback.report.render.model import Paragraph
from pullback.store.table import published_checksum
from support import compile_latex

MINE = MethodConfig(
    id="new",
    label="R&D_1",
    latex_label=r"$\ell_1$-Net",
    regressor="mine.Model",
    classifier="mine.Model",
    params={"size": 3, "alpha": 1},
    search={"alpha": [0.1, 2**-10]},
)
RELEASE = __version__, published_checksum()


def text_of(elements):
    return " ".join(markdown.render_document(elements).split())


def paragraphs(*comparisons):
    section = write_up_of(*comparisons).files["compare.tex"]
    return text_of(element for element in section if isinstance(element, Paragraph))


@pytest.fixture(scope="module")
def default():
    """The write-up of a method against every built-in rival, whose scores are published."""
    catalog, comparisons = Catalog(), []
    for task in ("regression", "classification"):
        datasets = [name for name in catalog.datasets if catalog.datasets[name].task == task]
        rivals = [name for name in catalog.methods if catalog.methods[name].does(task)]
        scores = staircase(["new", *rivals], datasets[:13])
        sources = {cell: "published" for cell in scores if cell[1] != "new"}
        absent = {cell: "--retrain trains it" for cell in scores if cell[1] == "kelm-tuned"}
        scores |= dict.fromkeys(absent, ())
        options = {"configs": [MINE], "sources": sources, "absent": absent}
        comparisons.append(made_up(scores, rivals_named=False, **options))
    return write_up_of(*comparisons)


def test_a_latex_label_is_used_as_it_is_and_only_in_latex(default):
    section = default.files["compare.tex"]
    assert r"$\ell_1$-Net" in latex.render_document(section)
    assert "D\\_1" not in latex.render_document(section)
    assert "ell" not in re.findall(r"\w+", text_of(section))
    assert latex.escape("λ in [-1, 2⁻³]") == (r"$\lambda$ in {[}$-$1, 2\textsuperscript{$-$3}{]}")


@pytest.mark.slow
def test_the_section_compiles_from_another_folder_and_fits_three_classes(default, tmp_path):
    default.write(tmp_path / "out")
    for document_class in ("article", "IEEEtran", "elsarticle"):
        log = compile_latex(tmp_path, ["out/compare"], "booktabs,graphicx", document_class)
        assert not re.search("Overfull|too large|multiply", log), document_class
    section = (tmp_path / "out/compare.tex").read_text()
    labels, references = (
        set(re.findall(rf"\\{name}{{(.*?)}}", section)) for name in ("label", "ref")
    )
    assert labels == references
    tables = [f"out/{name}" for name in ("scores", "wins", "settings", "times", "datasets")]
    assert "Overfull" not in compile_latex(tmp_path, tables)


def test_the_bibliography_holds_just_what_is_cited(default):
    cited = cited_keys(default.files["compare.tex"])
    assert re.findall(r"^@\w+\{(.*),", default.files["compare.bib"], re.MULTILINE) == cited
    assert {"nadeau2003", "holm1979", "shi2021", "cortez2009"} < set(cited)
    assert "huang2012" not in cited  # that rival has no scores
    assert all(release in default.files["compare.bib"] for release in RELEASE)
    assert all(release in text_of(default.files["compare.tex"]) for release in RELEASE)
    assert "smaller variant" in text_of(default.files["settings.md"])


def test_every_built_in_citation_has_an_entry():
    catalog = Catalog()
    registries = (catalog.methods, catalog.datasets, catalog.collections)
    keys = {key for registry in registries for name in registry for key in registry[name].cite}
    assert "fernandezdelgado2014" in keys
    assert keys <= set(known_entries())


def test_a_users_own_citation_is_taken_from_their_file_or_asked_for(project):
    project.write("configs/references.bib", "@Book{mine,\n  title = {On a@b}\n}\n@misc{unused,}\n")
    config = MINE.model_copy(update={"cite": ("mine", "elsewhere")})
    write_up = write_up_of(made_up(staircase(["new"], SETS[:1]), configs=[config]))
    assert write_up.files["compare.bib"].endswith("@Book{mine,\n  title = {On a@b}\n}\n")
    assert "compare.bib lacks elsewhere" in text_of(write_up.shown)


def test_a_rival_is_said_to_be_timed_on_one_trial_only_where_it_was():
    scores, cell = staircase(["new", "elm"], SETS[:2]), (SETS[0], "elm")
    retimed = {cell: made_up(scores).evidence.trials.cells[cell][:1]}
    comparison = made_up(scores, sources={cell: "published"}, retimed=retimed)
    text = text_of(write_up_of(comparison).files["times.md"])
    assert "Timed on one trial on 1 of the data sets, and on all elsewhere." in text


@pytest.mark.slow
def test_a_name_in_chinese_warns_of_no_glyph_and_stops_no_latex(tmp_path):
    config = MethodConfig(id="new", label="网络", regressor="a.B")
    write_up = write_up_of(made_up(staircase(["new", "elm", "bp"]), configs=[config]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        write_up.write(tmp_path)
    assert (tmp_path / "compare.tex").read_bytes().isascii()
    assert "pdflatex can't print 网络" in text_of(write_up.shown)


def test_no_figure_has_text_under_7_pt_in_a_column_or_across_the_text():
    timed = made_up(staircase(["new", "elm", "ridge"]))
    many = made_up(staircase(["new", "elm"], Catalog().collections["uci"].members, 4))
    pictures = write_up_of(timed, many).pictures
    assert len(pictures) == 3
    for picture in pictures.values():
        width = picture.figure.get_figwidth()
        assert picture.figure.get_figheight() < 6
        room = (222 if width < 4 else 345) / 72.27  # elsarticle's column, and article's text
        sizes = [text.get_fontsize() for text in picture.figure.findobj(Text) if text.get_text()]
        assert min(sizes) * min(1, room / width) >= 7, picture.name


@pytest.mark.parametrize(
    ("rivals", "n_datasets", "n_trials", "named"),
    [
        (["elm"], 1, 3, set()),
        (["elm"], 1, 5, {"overlapping"}),
        (["elm"], 6, 5, {"overlapping", "Wilcoxon"}),
        (["elm", "ridge"], 1, 5, {"overlapping"}),
        (["elm", "ridge"], 2, 3, {"Friedman", "Nemenyi"}),
        (["elm", "ridge"], 7, 3, {"Wilcoxon", "Holm", "Friedman", "Nemenyi"}),
    ],
)
def test_the_text_names_only_the_tests_that_ran(rivals, n_datasets, n_trials, named):
    scores = staircase(["new", *rivals], [*SETS, "house-8l"][:n_datasets], n_trials)
    text = paragraphs(made_up(scores, cpus={"new": "another"}))
    assert set(re.findall("overlapping|Wilcoxon|Holm|Friedman|Nemenyi", text)) == named


def test_a_remark_is_in_the_summary_the_table_and_the_text():
    remark = "It is odd."
    comparison = made_up(staircase(["new"], SETS[:1]), remarks={"new": [remark]})
    write_up = write_up_of(comparison)
    for text in (text_of(write_up.shown), text_of(write_up.files["scores.md"])):
        assert remark in text
    assert remark in paragraphs(comparison)


def test_labels_with_commas_are_listed_with_semicolons():
    config = MethodConfig(id="new", label="Net, no links", regressor="a.B")
    evidence = made_up(staircase(["new", "elm", "bp"]), configs=[config]).evidence
    assert method_names(evidence, ["new", "elm", "bp"]) == "Net, no links; ELM; and BP"
    assert method_names(evidence, ["svm", "elm", "bp"]) == "SVM, ELM and BP"


def test_settings_give_what_is_fixed_what_is_searched_and_the_usual_pick():
    lasso = MethodConfig(id="lasso", label="Lasso", regressor="sklearn.linear_model.LassoCV")
    elm = Catalog().methods["elm"].model_copy(update={"dataset_params": {"wine": {"n_nodes": 7}}})
    picks = {"new": {"chosen": {"alpha": 0.1}}, "bp": {"nodes": 15}}
    scores = staircase(["new", "lasso", "elm", "bp"])
    comparison = made_up(scores, configs=[MINE, lasso, elm], fields=picks)
    grid = "alpha ∈ {0.1, 2⁻¹⁰}, by cross-validation"
    assert settings_of([comparison], "new", in_words=False)[1:] == ("size = 3", grid, "alpha = 0.1")
    assert "its own search" in settings_of([comparison], "lasso").searched
    # A description holds only for the parameters that it was written for.
    assert settings_of([comparison], "elm").fixed == "C = 1.0, nodes = 200 (7 on Wine)"
    assert settings_of([comparison], "bp")[2:] == (
        Catalog().methods["bp"].description.searched,
        "nodes = 15",
    )
    quick = replace(
        comparison.evidence, trials=replace(comparison.evidence.trials, profile="quick")
    )
    assert "sizes = [5, 10]" in settings_of([replace(comparison, evidence=quick)], "bp").fixed


def test_a_search_is_told_as_it_ran_with_no_guess_at_what_it_changed():
    grid = {"lam": [2.0**power for power in range(-5, 6)], "lr": [0.1, 1]}
    config = MINE.model_copy(update={"search": grid, "search_samples": 8})
    ran = {"chosen": {"lam": 4.0, "lr": 1}, "no_effect": ["lr"]}
    ran |= {"search_metric": "mae", "search_folds": 3}
    comparison = made_up(staircase(["new"]), configs=[config], fields={"new": ran})
    _, fixed, searched, pick = settings_of([comparison], "new")
    assert searched == (
        "λ ∈ {2⁻⁵, 2⁻⁴, …, 2⁵}, learning rate ∈ {0.1, 1}, 8 of the 22 combinations drawn at random "
        "in each trial, optimising MAE by 3-fold cross-validation"
    )
    assert (fixed, pick) == ("size = 3, α = 1", "λ = 4.0, learning rate = 1")  # noqa: RUF001
    assert "optimised MAE, not the RMSE" in text_of(write_up_of(comparison).shown)


def test_parameters_and_grids_read_as_words_and_symbols():
    names = ["n_nodes", "ridge__lam", "lambda_2", "penalty_3", "C", "max_iter"]
    words = ["nodes", "ridge λ", "λ₂", "penalty 3", "C", "maximum iterations"]
    assert list(map(parameter_name, names)) == words
    assert values_in_words([True, None, 0.5, 1.0, 1]) == "{yes, none, 0.5, 1.0, 1}"
    assert values_in_words([n * n for n in range(3, 20)]) == "{17 values from 9 to 361}"
    assert values_in_words([1, 2, 16, 32, 64, "all"]) == "{1, 2, 16, 32, 64, all}"
    assert values_in_words(range(3, 204, 20)) == "{3, 23, …, 203}"
    assert values_in_words([1, 2, 4, 16, 32, 64]) == "{2⁰, 2¹, 2², 2⁴, 2⁵, 2⁶}"


@pytest.mark.parametrize("broken", ["new", "elm"])
def test_a_method_whose_every_trial_failed_is_still_written_up(broken, tmp_path):
    failure = {"status": "error", "cause": "ValueError: 100% wrong"}
    comparison = made_up(staircase(["new", "elm"], SETS[:2]), fields={broken: failure})
    write_up = write_up_of(comparison)
    write_up.write(tmp_path)
    assert "10 trials failed" in (tmp_path / "scores.tex").read_text()
    assert "failed" in terminal.render_document(write_up.shown)
    assert "Wilcoxon" not in paragraphs(comparison)


def test_one_sentence_says_just_which_scores_are_published():
    scores = staircase(["new", "elm", "ridge", "bp"])
    some = {("wine", "bp"), *((d, m) for d in SETS[1:] for m in ("elm", "ridge"))}
    comparison = made_up(scores, sources=dict.fromkeys(some, "published"))
    assert (
        "The scores of ELM and Ridge (except on Abalone), and those of BP on Wine are those "
        "published"
    ) in paragraphs(comparison)
    [table] = write_up_of(comparison).files["scores.tex"]
    assert not table.letters


def test_a_note_on_every_score_of_a_row_is_given_once():
    comparison = made_up(staircase(["new", "elm"], SETS[:2]))
    for method in ("new", "elm"):
        trials = comparison.evidence.trials.cells["wine", method]
        trials[0] = trials[0].model_copy(update={"score": None})  # as where R2 is not defined
    [table] = write_up_of(comparison).files["scores.tex"]
    assert [entry.notes for entry in table.rows[1]] == [("The mean of 9 of 10 trials.",), (), ()]


@pytest.mark.parametrize(("n_trials", "which"), [(4, "the 4"), (3, "3 of the 4")])
def test_a_collection_is_named_with_the_splits_that_were_used(n_trials, which):
    datasets = [*Catalog().collections["uci"].members[:2], "sonar", "dna", "usps"]
    text = paragraphs(made_up(staircase(["new"], datasets, n_trials)))
    assert f"On the UCI collection, the trials used {which} fixed splits" in text
    assert "On the other data sets, each trial drew a random split" in text


def test_what_holds_for_one_task_alone_is_still_told():
    others = ["elm", "ridge", "bp", "svm"]
    regression = made_up(
        staircase(["new", "second", *others], [*SETS, "house-8l"], 4),
        new_methods=("new", "second"),
        rivals_named=False,
    )
    uci = Catalog().collections["uci"].members[:3]
    scores = staircase(["new", "elm"], [*uci, "sonar", "dna", "usps"], 5)
    scores["sonar", "new"] = scores["sonar", "elm"] = [0.5] * 6
    write_up = write_up_of(regression, made_up(scores))
    text = text_of(write_up.files["compare.tex"])
    assert "We compared new and second with" in text
    assert "a method wins or loses" in text
    assert "with Holm's correction within each group of baselines." in text
    assert "they are those of the first." in text
    assert "over each data set's trials" in text_of(write_up.files["scores.tex"][-1:])


def test_rivals_with_no_scores_or_few_are_shown_as_such():
    scores = staircase(["new", "bp", "elm"]) | staircase(["ridge"], SETS[:1])
    scores |= {("wine", "svm"): [], ("wine", "mine"): []}
    scores |= {(dataset, "elm"): [] for dataset in SETS[:1]}
    write_up = write_up_of(made_up(scores, rivals_named=False))
    strong, untuned = (" ".join(table.footer) for table in write_up.files["scores.tex"])
    assert ("No RMSE was measured for mine." in strong, "mine" in untuned) == (True, False)
    assert "No RMSE was measured for SVM." in untuned
    assert [row[0].text for row in write_up.files["scores.tex"][1].rows[-3:]] == [
        "Win/tie/loss",
        "Ahead/level/behind",
        "Holm's p",
    ]
    [wins] = write_up.files["wins.tex"]
    at = [group.heading for group in wins.groups].index("Holm's p")
    assert [row[at].text for row in wins.rows] == ["0.031", "0.125", "\N{EN DASH}"]


def test_a_study_of_many_data_sets_has_several_figures_and_only_its_totals_in_the_terminal():
    datasets = Catalog().collections["uci"].members[:21]
    arms = [
        Arm(method, f"{method}@noise" if level else method, {"noise": level})
        for method, level in product(["new", "elm"], [0, 0.2])
    ]
    main = made_up(staircase([arm.id for arm in arms], datasets, 2))
    section = studies.noise([StudyPart(main.evidence, main.task, datasets, arms)], [main])
    _, *pictures = section.in_paper
    titles = [[axes.get_title() for axes in each.figure.axes] for each in pictures]
    assert list(map(len, titles)) == [11, 10]
    assert len(set(titles[0] + titles[1])) == 21
    [shown] = section.in_terminal
    assert [row[0].text for row in shown.rows[::2]] == [
        "Mean accuracy",
        "Mean rank",
        "Ahead/level/behind",
        "Wilcoxon's p",
    ]


def test_a_search_inside_a_method_is_told_from_any_sign_of_it():
    lasso = MethodConfig(id="new", label="Lasso", regressor="a.LassoCV", classifier="a.B")
    both = [made_up(staircase(["new"], [name]), configs=[lasso]) for name in ("wine", "sonar")]
    cells = both[0].evidence.trials.cells
    cells |= both[1].evidence.trials.cells
    assert settings_of(both, "new").searched == "by its own search, inside its fit"

    comparison = made_up(staircase(["new"], SETS[:1]))
    trials = comparison.evidence.trials.cells[SETS[0], "new"]
    for told, searched in [
        ({"search_seconds": 1}, "by its own search, inside its fit"),
        ({"nodes": 7}, "nodes, by its own search"),
        ({"search_folds": 3}, "nodes, by 3-fold cross-validation"),
    ]:
        trials[0] = trials[0].model_copy(update=told)
        assert settings_of([comparison], "new").searched == searched


TUNED = ["elm-tuned", "rvfl-tuned", "edrvfl-tuned", "kelm-tuned", "svr-tuned"]
OWN, PLAIN = ["a", "b"], ["elm", "i-elm", "ridge", "constant"]


@pytest.mark.parametrize(
    ("rivals", "named", "tables"),
    [
        (TUNED + PLAIN, True, {"": TUNED + PLAIN}),
        (TUNED + OWN + PLAIN, True, {"-strong": TUNED, "-other": OWN, "-paper": PLAIN}),
        (TUNED + PLAIN, False, {"-strong": TUNED, "-paper": PLAIN}),
        (TUNED, False, {"": TUNED}),
    ],
)
def test_each_table_has_the_new_method_and_the_scores_of_its_own_rivals(rivals, named, tables):
    scores = staircase(["new", *rivals], SETS[:3])
    comparison = made_up(scores, rivals_named=named)
    printed = {table.id: table for table in write_up_of(comparison).files["scores.tex"]}
    assert list(printed) == [f"scores-regression{suffix}" for suffix in tables]
    for table, members in zip(printed.values(), tables.values(), strict=True):
        for dataset, (_, *row) in zip(SETS[:3], table.rows, strict=False):
            means = [f"{fmean(scores[dataset, method]):.4f}" for method in ["new", *members]]
            assert sorted(entry.text for entry in row) == sorted(means)
