"""The tables, figures and sentences of a comparison."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.text import Text

from invented import SETS, made_up, staircase
from pullback import __version__
from pullback.config.catalog import Catalog
from pullback.config.method import MethodConfig
from pullback.report.comparison.citations import cited_keys, known_entries
from pullback.report.comparison.document import comparison_write_up
from pullback.report.comparison.parameters import parameter_name, values_in_words
from pullback.report.comparison.section import Section, method_look
from pullback.report.comparison.settings import settings_of
from pullback.report.entries import method_names
from pullback.report.render import latex, markdown, terminal
from pullback.report.render.model import Paragraph
from pullback.store.release import published_checksum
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


def section_text(comparison):
    return text_of(comparison_write_up([comparison]).files["compare.tex"])


def paragraphs(*comparisons):
    section = comparison_write_up(comparisons).files["compare.tex"]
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
    return comparison_write_up(comparisons)


def test_each_task_and_group_has_one_table_that_starts_with_the_new_method(default):
    tables = default.files["scores.tex"]
    assert [table.title.split(" the ")[-1] for table in tables] == 2 * [
        "main baselines",
        "further baselines",
    ]
    assert all("R&D_1" in table.groups[1].heading for table in tables)
    endings = [[row[0].text for row in table.rows[-5:]] for table in tables]
    tests = ["Win/tie/loss", "Ahead/level/behind", "Holm's p"]
    assert endings[0] == ["Wine", "Mean rank", *tests]
    assert endings[3] == ["Mean accuracy", "Mean rank", *tests]
    # Six rivals have scores, and each is behind on all 12 sets: p is 6 * 2 / 2^12.
    assert [row[2].text for row in tables[0].rows[-3:]] == ["12/0/0", "12/0/0", "0.003"]
    assert not set(map(id, default.files["wins.tex"])) & set(map(id, default.files["compare.tex"]))
    assert {entry.mark for entry in tables[0].rows[0][2:]} == {"•"}
    assert all(table in default.files["compare.html"] for table in tables)


def test_advice_stays_in_a_short_terminal_summary_and_an_absent_rival_gets_a_line(default):
    shown = terminal.render_document(default.shown)
    assert len(shown.splitlines()) <= 80
    assert all(option in shown for option in ("--retrain", "--time-rivals"))
    section = latex.render_document(default.files["compare.tex"])
    assert not re.search(r"--[a-z]|not run|\(published\)|strong |rival|profile|too small", section)
    assert "for want of regression scores: Kernel ELM (tuned)." in section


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
    write_up = comparison_write_up([made_up(staircase(["new"], SETS[:1]), configs=[config])])
    assert write_up.files["compare.bib"].endswith("@Book{mine,\n  title = {On a@b}\n}\n")
    assert "compare.bib lacks elsewhere" in text_of(write_up.shown)


def test_the_table_of_data_sets_has_those_of_the_studies_too():
    comparison = made_up(staircase(["new"], ["sonar"]))
    study = Section(evidence=[made_up(staircase(["new"], ["sonar", "wine"], 3)).evidence])
    write_up = comparison_write_up([comparison], [study], n_classes={"sonar": 2})
    assert write_up.files["datasets.csv"] == [
        ["dataset", "rows", "inputs", "classes", "train", "test", "trials"],
        ["wine", 4898, 11, None, 2898, 2000, 3],
        ["sonar", 208, 60, 2, 150, 58, 10],
    ]
    assert "Cortez" in text_of(write_up.files["compare.md"])


def test_four_trials_give_standings_and_no_verdicts():
    members = Catalog().collections["uci"].members
    scores = staircase(["elm", "new", "svm"], members, 4)
    scores[members[0], "elm"] = scores[members[0], "new"]
    write_up = comparison_write_up([made_up(scores, cpus={"new": "another"})])
    shown = terminal.render_document(write_up.shown)
    assert len(shown.splitlines()) < 25
    for text in (shown, text_of(write_up.files["compare.md"]), text_of(write_up.files["wins.md"])):
        assert not re.search(r"0/0/0|\bties?\b|\bwins\b|W/T/L", text, re.IGNORECASE)
    assert re.search(r"Mean +Rank +A/L/B +Favours +Holm p", shown)
    assert re.search(r"ELM .* 98/1/0 .* <0.001", shown)
    assert [row[-3:] for row in write_up.files["wins.csv"]] == [
        ["ahead", "level", "behind"],
        [0, 0, 99],
        [98, 1, 0],
    ]
    assert "the 4 fixed splits" in text_of(write_up.files["compare.tex"])


def test_a_method_keeps_its_look_where_another_is_missing():
    comparisons = [
        made_up(staircase(["new", "bp", "elm"], ["wine"])),
        made_up(staircase(["new", "elm"], ["sonar"])),
    ]
    for picture in comparison_write_up(comparisons).pictures.values():
        [line] = [line for line in picture.figure.axes[0].lines if line.get_label() == "ELM"]
        drawn = {"color": line.get_color(), "marker": line.get_marker()}
        assert drawn == method_look(comparisons, "elm") != method_look(comparisons, "bp")


def test_a_busy_machine_is_told_to_the_terminal_and_not_to_the_journal():
    comparison = made_up(staircase(["new", "elm"]), fields={"elm": {"cores_used": 0.3}})
    write_up = comparison_write_up([comparison])
    assert "busy" in text_of(write_up.shown)
    assert "busy" not in text_of(write_up.files["compare.tex"])
    [table] = write_up.files["times.md"]
    assert [bool(entry.notes) for entry in table.rows[1][:3]] == [False, False, True]


def test_a_rival_is_said_to_be_timed_on_one_trial_only_where_it_was():
    scores, cell = staircase(["new", "elm"], SETS[:2]), (SETS[0], "elm")
    retimed = {cell: made_up(scores).evidence.trials.cells[cell][:1]}
    comparison = made_up(scores, sources={cell: "published"}, retimed=retimed)
    text = text_of(comparison_write_up([comparison]).files["times.md"])
    assert "Timed on one trial on 1 of the data sets, and on all elsewhere." in text


@pytest.mark.slow
def test_a_name_in_chinese_warns_of_no_glyph_and_stops_no_latex(tmp_path):
    config = MethodConfig(id="new", label="网络", regressor="a.B")
    write_up = comparison_write_up([made_up(staircase(["new", "elm", "bp"]), configs=[config])])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        write_up.write(tmp_path)
    assert (tmp_path / "compare.tex").read_bytes().isascii()
    assert "pdflatex can't print 网络" in text_of(write_up.shown)


def test_no_figure_has_text_under_7_pt_in_a_column_or_across_the_text():
    timed = made_up(staircase(["new", "elm", "ridge"]))
    many = made_up(staircase(["new", "elm"], Catalog().collections["uci"].members, 4))
    pictures = comparison_write_up([timed, many]).pictures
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
    assert "leaves out the search" not in section_text(made_up(scores))
    searching = made_up(scores, fields={"new": {"search_seconds": 7}})
    assert "leaves out the search of new. " in section_text(searching)
    assert "| new | 3.00 | 10.0 |" in text_of(comparison_write_up([searching]).files["times.md"])


def test_ties_on_every_set_beside_a_significant_p_say_who_is_ahead():
    scores, leads = {}, np.array([0.5] + [0.001] * 9)
    for at, dataset in enumerate(SETS):
        scores |= {(dataset, "new"): 0.1 + leads * (1 + at), (dataset, "elm"): [0.1] * 10}
    write_up = comparison_write_up([made_up(scores, cpus={"new": "another"})])
    row = "| ELM | 0 | 6 (6‡) | 0 | 0 | 0 | 6 | ELM | 0.031 | **0.031** |"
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
    grid = "alpha ∈ {0.1, 2⁻¹⁰}, optimising RMSE by cross-validation"
    assert settings_of([comparison], "new", in_words=False)[1:] == ("size = 3", grid, "alpha = 0.1")
    assert "its own search" in settings_of([comparison], "lasso").searched
    # A description holds only for the parameters that it was written for.
    assert settings_of([comparison], "elm").fixed == "C = 1, nodes = 200 (7 on Wine)"
    assert settings_of([comparison], "bp")[2:] == (
        Catalog().methods["bp"].description.searched,
        "nodes = 15",
    )
    quick = replace(
        comparison.evidence, trials=replace(comparison.evidence.trials, profile="quick")
    )
    assert "sizes = [5, 10]" in settings_of([replace(comparison, evidence=quick)], "bp").fixed


def test_a_search_is_told_as_it_ran_and_an_idle_parameter_is_not_called_tuned():
    grid = {"lam": [2.0**power for power in range(-5, 6)], "lr": [0.1, 1]}
    config = MINE.model_copy(update={"search": grid, "search_samples": 8})
    ran = {"chosen": {"lam": 4.0, "lr": 1}, "no_effect": ["lr"]}
    ran |= {"search_metric": "mae", "search_folds": 3}
    comparison = made_up(staircase(["new"]), configs=[config], fields={"new": ran})
    _, fixed, searched, pick = settings_of([comparison], "new")
    assert searched == (
        "λ ∈ {2⁻⁵, 2⁻⁴, …, 2⁵}, 8 of the 22 combinations drawn at random in each trial, "
        "optimising MAE by 3-fold cross-validation"
    )
    assert (fixed.split("; ")[1], pick) == ("learning rate changed no prediction", "λ = 4")
    assert "optimised MAE, not the RMSE" in text_of(comparison_write_up([comparison]).shown)


def test_parameters_and_grids_read_as_words_and_symbols():
    names = ["n_nodes", "ridge__lam", "lambda_2", "penalty_3", "C", "max_iter"]
    words = ["nodes", "ridge λ", "λ₂", "penalty 3", "C", "maximum iterations"]
    assert list(map(parameter_name, names)) == words
    assert values_in_words([True, None, 0.5]) == "{yes, none, 0.5}"
    assert values_in_words(range(3, 204, 20)) == "{3, 23, …, 203}"
    assert values_in_words([1, 2, 4, 16, 32, 64]) == "{2⁰, 2¹, 2², 2⁴, 2⁵, 2⁶}"


@pytest.mark.parametrize("broken", ["new", "elm"])
def test_a_method_whose_every_trial_failed_is_still_written_up(broken, tmp_path):
    failure = {"status": "error", "cause": "ValueError: 100% wrong"}
    comparison = made_up(staircase(["new", "elm"], SETS[:2]), fields={broken: failure})
    write_up = comparison_write_up([comparison])
    write_up.write(tmp_path)
    assert "10 trials failed" in (tmp_path / "scores.tex").read_text()
    assert "failed" in terminal.render_document(write_up.shown)
    assert "Wilcoxon" not in paragraphs(comparison)
