"""The tables, figures and sentences of ablations, sensitivity studies and noise."""

from itertools import product

import pytest

from invented import SETS, made_up, staircase
from pullback.analysis.ablations import AblationDesign, Variant, ablations
from pullback.analysis.noise import NoiseDesign, noise_studies
from pullback.analysis.sensitivity import SensitivityDesign, Variation, sensitivities
from pullback.config.method import MethodConfig
from pullback.report.comparison.ablations import ablation_section
from pullback.report.comparison.noise import noise_section
from pullback.report.comparison.section import method_look
from pullback.report.comparison.sensitivity import sensitivity_section
from pullback.report.render import markdown
from pullback.report.render.model import Paragraph


def config(name, label):
    return MethodConfig(id="new", label=label, regressor="a.B").model_copy(update={"id": name})


NEW = config("new", "New")


def prose(section):
    paragraphs = [element for element in section.elements if isinstance(element, Paragraph)]
    return " ".join(markdown.render_document(paragraphs).split())


def texts(table):
    return [[entry.text for entry in row] for row in table.rows]


def varied(grid, checksums=None):
    settings = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    variations = [Variation("new", values, f"new@{at}") for at, values in enumerate(settings)]
    names = [variation.filed_under for variation in variations]
    fields = {f"new@{at}": {"predictions_checksum": c} for at, c in enumerate(checksums or "")}
    evidence = made_up(staircase(names, SETS[:1]), configs=[NEW], fields=fields).evidence
    return sensitivities(evidence, SensitivityDesign(grid, variations, SETS[:1]))


def test_a_sensitivity_study_shows_each_setting_where_it_belongs():
    studies = varied({"mean": [2**5, 1], "rule": ["max", None]})
    section = sensitivity_section(studies, [made_up(staircase(["new"], SETS[:1]))])
    header, *rows = section.files["sensitivity.csv"]
    assert header == ["dataset", "method", "param_mean", "rule", "mean", "sd", "trials"]
    means = {(row[2], row[3]): round(row[4], 2) for row in rows}
    assert means == {(32, "max"): 0.1, (32, "None"): 0.12, (1, "max"): 0.14, (1, "None"): 0.16}
    [table] = section.files["sensitivity.tex"]
    assert [text[:4] for text in texts(table)[0]] == ["Abal", "1", "0.14", "0.16"]
    [picture] = section.pictures.values()
    axes = picture.figure.axes[0]
    merit = axes.collections[0].get_array()
    assert (merit[1, 0], merit[0, 1]) == (1, 0)
    assert [label.get_text() for label in axes.get_yticklabels()] == ["0", "5"]
    assert picture.figure.get_supylabel() == "log₂ mean"
    assert "never picks a setting" in prose(section)


@pytest.mark.parametrize(
    ("checksums", "idle"),
    [("aabb", ["b"]), ("abab", ["a"]), ("aaaa", ["a", "b"]), ("aaab", []), (None, [])],
)
def test_a_parameter_is_idle_only_if_it_is_so_at_every_value_of_the_other(checksums, idle):
    [study] = varied({"a": [1, 2], "b": [1, 2]}, checksums)
    assert study.idle_parameters == idle


def test_noise_has_ranks_at_each_level_and_every_method_in_each_panel():
    # New is the best without noise, and the worst with it.
    order = ["new", "elm", "ridge", "ridge@noise-0.2", "elm@noise-0.2", "new@noise-0.2"]
    evidence = made_up(staircase(order, SETS[:2]), configs=[NEW]).evidence
    design = NoiseDesign(list(product(SETS[:2], order[:3])), [0.0, 0.2], ["new"])
    main = [made_up(staircase(order[:3], SETS[:1]))]
    section = noise_section(noise_studies(evidence, design), main)
    [table] = section.files["noise.tex"]
    assert [text[:4] for text in texts(table)[1]] == ["", "20%", "0.20", "0.18", "0.16"]
    assert [entry.style for entry in table.rows[1][2:]] == ["plain", "plain", "bold"]
    assert texts(table)[-2:] == [
        ["Mean rank", "0%", "1.00", "2.00", "3.00"],
        ["", "20%", "3.00", "2.00", "1.00"],
    ]
    assert "New has a mean rank of 1.00 without noise and 3.00 at 20%" in prose(section)
    assert "is that of Ridge" in prose(section)
    [picture] = section.pictures.values()
    colours = [method_look(main, method)["color"] for method in order[:3]]
    assert [[line.get_color() for line in axes.lines] for axes in picture.figure.axes] == [
        colours
    ] * 2
    assert list(picture.figure.axes[0].lines[0].get_ydata()) == pytest.approx([0.1, 0.2], abs=1e-3)


def test_an_ablation_says_which_side_is_better():
    variants = [
        Variant(f"new@{label}", label, "new", {"depth": depth}, f"new@depth={depth}")
        for label, depth in (("Deep", 9), ("Flat", 0))
    ]
    datasets = [*SETS, "house-8l"]
    scores = staircase(["new@depth=9", "new", "new@depth=0"], datasets)
    configs = [NEW, *(config(variant.id, variant.label) for variant in variants)]
    evidence = made_up(scores, configs=configs).evidence
    section = ablation_section(ablations(evidence, AblationDesign("new", variants, datasets)))
    [table] = section.files["ablations.tex"]
    assert [entry.mark for entry in table.rows[0]] == ["", "", "◦", "•"]
    assert texts(table)[-3:] == [
        ["Mean rank", "2.00", "1.00", "3.00"],
        ["Ahead/level/behind", "", "0/0/7", "7/0/0"],
        ["Holm's p", "", "0.031", "0.031"],  # 2 x 2 / 2^7
    ]
    text = prose(section)
    assert "on none and behind on 7; by Wilcoxon's test, the variant is significantly" in text
    assert "on 7 and behind on none; by Wilcoxon's test, New is significantly" in text
    assert [row[1] for row in section.files["ablations.csv"][1:4]] == ["New", "Deep", "Flat"]
