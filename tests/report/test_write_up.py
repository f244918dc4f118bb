"""The tables, figures and sentences of a comparison."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from matplotlib.text import Text

from invented import SETS, made_up, staircase
from pullback.analysis.sensitivity import Variation, sensitivities
from pullback.config.catalog import Catalog
from pullback.config.method import MethodConfig
from pullback.report.comparison.document import comparison_write_up
from pullback.report.comparison.settings import settings_of
from pullback.report.entries import method_names
from pullback.report.render import latex, markdown, terminal
from pullback.report.render.model import Paragraph
from pullback.study.compare.count import Lineup, Scores, count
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


def text_of(elements):
    return " ".join(markdown.render_document(elements).split())


def paragraphs(*comparisons):
    section = comparison_write_up(comparisons).files["compare.tex"]
    return text_of(element for element in section if isinstance(element, Paragraph))


def studies(grid, datasets=SETS[:2]):
    settings = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    variations = [Variation("new", values, f"new@{at}") for at, values in enumerate(settings)]
    scores = staircase([variation.filed_under for variation in variations], datasets)
    return sensitivities(made_up(scores, configs=[MINE]).evidence, datasets, variations)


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
    return comparison_write_up(comparisons, studies({"alpha": [0.01, 0.1, 1]}))


def test_each_task_and_group_has_one_table_that_starts_with_the_new_method(default):
    tables = default.files["scores.tex"]
    assert [table.title.split(" the ")[-1] for table in tables] == 2 * [
        "strong rivals",
        "untuned rivals",
    ]
    assert all("R&D_1" in table.groups[1].heading for table in tables)
    endings = [[row[0].text for row in table.rows[-5:]] for table in tables]
    assert endings[0] == ["Wine", "Mean rank", "Wins", "Ties", "Losses"]
    assert endings[3] == ["Mean accuracy", "Mean rank", "Wins", "Ties", "Losses"]
    assert {entry.mark for entry in tables[0].rows[0][2:]} == {"•"}
    assert all(table in default.files["compare.html"] for table in tables)


def test_advice_stays_in_a_short_terminal_summary_and_an_absent_rival_gets_a_line(default):
    shown = terminal.render_document(default.shown)
    assert len(shown.splitlines()) <= 80
    assert all(option in shown for option in ("--retrain", "--time-rivals"))
    section = latex.render_document(default.files["compare.tex"])
    assert not re.search(r"--[a-z]|not run|\(published\)", section)
    assert "for want of regression scores: Kernel ELM (tuned)." in section


def test_a_latex_label_is_used_as_it_is_and_only_in_latex(default):
    section = default.files["compare.tex"]
    assert r"$\ell_1$-Net" in latex.render_document(section)
    assert "D\\_1" not in latex.render_document(section)
    assert "ell" not in re.findall(r"\w+", text_of(section))
    assert latex.escape("λ in [-1, 2⁻³]") == (r"$\lambda$ in {[}$-$1, 2\textsuperscript{$-$3}{]}")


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
    tables = [f"out/{name}" for name in ("scores", "wins", "settings", "times", "sensitivity")]
    assert "Overfull" not in compile_latex(tmp_path, tables)


def test_no_figure_has_text_under_7_pt_in_a_column_or_across_the_text():
    timed = made_up(staircase(["new", "elm", "ridge"]))
    grid = {"alpha": [2**-10, 1], "rule": [None, "max"]}
    pictures = comparison_write_up([timed], studies(grid)).pictures
    assert len(pictures) == 3
    for picture in pictures.values():
        width = picture.figure.get_figwidth()
        room = (222 if width < 4 else 345) / 72.27  # elsarticle's column, and article's text
        sizes = [text.get_fontsize() for text in picture.figure.findobj(Text) if text.get_text()]
        assert min(sizes) * min(1, room / width) >= 7, picture.name


@pytest.mark.parametrize(
    ("rivals", "n_datasets", "n_trials", "named"),
    [
        (["elm"], 1, 3, set()),
        (["elm"], 1, 5, {"Nadeau"}),
        (["elm"], 6, 5, {"Nadeau", "Wilcoxon"}),
        (["elm", "ridge"], 1, 5, {"Nadeau"}),
        (["elm", "ridge"], 2, 3, {"Wilcoxon", "Holm", "Friedman", "Nemenyi"}),
    ],
)
def test_the_text_names_only_the_tests_that_ran(rivals, n_datasets, n_trials, named):
    scores = staircase(["new", *rivals], SETS[:n_datasets], n_trials)
    text = paragraphs(made_up(scores, cpus={"new": "another"}))
    assert set(re.findall("Nadeau|Wilcoxon|Holm|Friedman|Nemenyi", text)) == named


def test_a_search_is_said_to_be_left_out_of_a_time_only_if_it_was_timed_apart():
    scores = staircase(["new", "elm"], SETS[:1])
    assert "leaves out the search" not in paragraphs(made_up(scores))
    searching = made_up(scores, fields={"new": {"search_seconds": 7}})
    assert "leaves out the search of new. " in paragraphs(searching)
    assert "| new | 3.0 | 10 |" in text_of(comparison_write_up([searching]).files["times.md"])


def test_ties_on_every_set_beside_a_significant_p_say_who_is_ahead():
    scores, leads = {}, np.array([0.5] + [0.001] * 9)
    for at, dataset in enumerate(SETS):
        scores |= {(dataset, "new"): 0.1 + leads * (1 + at), (dataset, "elm"): [0.1] * 10}
    write_up = comparison_write_up([made_up(scores, cpus={"new": "another"})])
    row = "| ELM | 0 | 6 (6‡) | 0 | ELM, 6 of 6 | 0.031 | **0.031** |"
    assert row in text_of(write_up.files["wins.md"])
    assert "significantly behind" in text_of(write_up.files["compare.md"])
    header, first, *_ = write_up.files["pairs.csv"]
    assert " ".join(header) == "dataset method rival trials ahead lead low high outcome"
    assert first[:6] == ["abalone", "new", "elm", 10, 0, pytest.approx(-leads.mean())]
    assert (first[6] < first[5] < 0 < first[7], first[8]) == (True, "tie")


def test_too_few_data_sets_and_fewer_trials_in_the_ranks_are_said():
    scores = staircase(["new", "elm", "ridge"])
    scores["wine", "ridge"] = scores["wine", "ridge"][:5]
    text = paragraphs(made_up(scores, cpus={"new": "another"}))
    assert "it takes 7 data sets for 2 comparisons" in text
    assert "some means rest on: 5 on Wine." in text


def test_a_remark_is_in_the_summary_the_table_and_the_text():
    remark = "It is odd."
    comparison = made_up(staircase(["new"], SETS[:1]), remarks={"new": [remark]})
    write_up = comparison_write_up([comparison])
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
    grid = "alpha in {0.1, 2⁻¹⁰}, by cross-validation"
    assert settings_of([comparison], "new")[1:] == ("size = 3", grid, "alpha = 0.1")
    assert "its own search" in settings_of([comparison], "lasso").searched
    # A description holds only for the parameters that it was written for.
    assert settings_of([comparison], "elm").fixed == "C = 1, n_nodes = 200 (7 on Wine)"
    assert settings_of([comparison], "bp")[2:] == (
        Catalog().methods["bp"].description.searched,
        "nodes = 15",
    )
    quick = replace(
        comparison.evidence, trials=replace(comparison.evidence.trials, profile="quick")
    )
    assert "sizes = [5, 10]" in settings_of([replace(comparison, evidence=quick)], "bp").fixed


def test_a_sensitivity_study_shows_each_setting_where_it_belongs():
    comparison = made_up(staircase(["new"], SETS[:1]))
    [study] = studies({"mean": [10, 1], "rule": ["max", None]}, SETS[:1])
    write_up = comparison_write_up([comparison], [study])
    header, *rows = write_up.files["sensitivity.csv"]
    assert header == ["dataset", "method", "param_mean", "rule", "mean", "sd", "trials"]
    means = {(row[2], row[3]): round(row[4], 2) for row in rows}
    assert means == {(10, "max"): 0.1, (10, "None"): 0.12, (1, "max"): 0.14, (1, "None"): 0.16}
    [table] = write_up.files["sensitivity.tex"]
    assert [entry.text[:4] for entry in table.rows[0]] == ["Abal", "1", "0.14", "0.16"]
    [picture] = write_up.pictures.values()
    merit = picture.figure.axes[0].collections[0].get_array()
    assert (merit[1, 0], merit[0, 1]) == (1, 0)
    assert "never picks a setting" in picture.caption


def test_a_rival_with_the_new_methods_label_is_told_apart():
    trials = made_up(staircase(["new", "ridge", "pullback"], SETS[:1])).evidence.trials
    catalog = Catalog()
    catalog.methods.add("new", MINE.model_copy(update={"label": "Ridge", "latex_label": None}))
    lineup = Lineup(list(trials.cells), ["new"], ["ridge", "pullback"], True, {})
    [table] = count(lineup, Scores(trials, {}, {}, {}), catalog).write_up.files["scores.md"]
    assert [group.heading for group in table.groups[1:]] == [
        "Ridge",
        "Ridge (built-in)",
        "Pullback",
    ]


@pytest.mark.parametrize("broken", ["new", "elm"])
def test_a_method_whose_every_trial_failed_is_still_written_up(broken, tmp_path):
    failure = {"status": "error", "cause": "ValueError: 100% wrong"}
    comparison = made_up(staircase(["new", "elm"], SETS[:2]), fields={broken: failure})
    write_up = comparison_write_up([comparison])
    write_up.write(tmp_path)
    assert "10 trials failed" in (tmp_path / "scores.tex").read_text()
    assert "failed" in terminal.render_document(write_up.shown)
    assert "Wilcoxon" not in paragraphs(comparison)
