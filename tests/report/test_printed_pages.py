"""Write-ups as pdflatex prints them: nothing falls off the page, and nothing is too small."""

import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from invented import SETS, made_up, staircase, write_up_of
from pullback.config.catalog import Catalog
from pullback.report.render import latex
from pullback.report.render.model import Columns, Entry, Table, words
from pullback.report.render.paging import parts_of
from support import compile_latex

CLASSES = ["article", "IEEEtran", "elsarticle"]
# What Springer Nature's sn-jnl does to tables. That class is not part of TeX Live.
WRAPPING_CLASS = r"""\LoadClass{article}\RequirePackage{hyperref}
\IfFileExists{threeparttable.sty}{\RequirePackage{threeparttable}}
  {\newenvironment{threeparttable}{\errmessage{A table is wrapped}}{}}
\let\tableorg\table \let\endtableorg\endtable
\renewenvironment{table}[1][]{\begin{tableorg}[#1]\begin{threeparttable}}
  {\end{threeparttable}\end{tableorg}}
"""


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"needs {program}")


def printed_words(folder):
    """Each word that lies on its page, with the height of its box in points."""
    need("pdftotext")
    boxes = subprocess.check_output(["pdftotext", "-bbox", "all.pdf", "-"], cwd=folder).decode()
    found = re.findall(r'yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', boxes)
    return [
        (word, float(bottom) - float(top))
        for top, right, bottom, word in found
        if float(bottom) < 760 and float(right) < 590
    ]


def numbered(n_rows, n_columns):
    rows = [
        [Entry(f"row{row}"), *(Entry(f"{row}.{column}", sd="1.00") for column in range(n_columns))]
        for row in range(n_rows)
    ]
    columns = [words("Name"), Columns("Value", tuple(map(str, range(n_columns))))]
    return Table("t", "Title", columns, rows, ("The footer.",))


def test_the_parts_hold_each_entry_once_under_its_own_headings():
    parts = parts_of(numbered(100, 30))
    cells = [
        (row[0].text, name, entry.text)
        for part in parts
        for row in part.rows
        for name, entry in zip(part.groups[1].columns, row[1:], strict=True)
    ]
    assert sorted(cells) == sorted(
        (f"row{row}", str(column), f"{row}.{column}") for row in range(100) for column in range(30)
    )
    assert [bool(part.footer) for part in parts] == [False] * (len(parts) - 1) + [True]
    assert parts_of(numbered(5, 3)) == [numbered(5, 3)]


def test_rows_under_one_name_stay_together_and_a_subheading_is_repeated():
    rows = [[Entry("" if at % 7 else f"set{at}"), Entry("1")] for at in range(140)]
    table = Table("t", "Title", [words("Name"), Columns("Value")], rows, sections={0: "Group"})
    parts = parts_of(table)
    assert len(parts) > 1
    assert all(len(part.rows) % 7 == 0 and part.sections == {0: "Group"} for part in parts)


@pytest.mark.slow
@pytest.mark.parametrize(("n_datasets", "n_methods"), [(100, 7), (12, 30)])
def test_every_score_is_printed_at_7_pt_or_more(n_datasets, n_methods, tmp_path):
    datasets = [*Catalog().collections["uci"].members, "sonar"][:n_datasets]
    methods = ["new", *(f"Method-{at}" for at in range(1, n_methods))]
    rng = np.random.default_rng(0)
    scores = {(d, m): rng.uniform(0.1, 0.9, 5) for d in datasets for m in methods}
    write_up = write_up_of(made_up(scores))
    write_up.write(tmp_path / "out")
    tables = [t for t in write_up.files["compare.tex"] if isinstance(t, Table) and t.optional_sd]
    texts = (entry.text for table in tables for row in table.rows for entry in row[1:])
    expected = Counter(text for text in texts if re.fullmatch(r"\d+\.\d+", text))
    assert expected.total() > n_datasets * n_methods
    for document_class in CLASSES:
        log = compile_latex(tmp_path, ["out/compare"], "booktabs,graphicx", document_class)
        assert not re.search("Overfull|too large|multiply", log), document_class
        # The box of a word at 7 pt is 6.2 pt high.
        legible = " ".join(word for word, height in printed_words(tmp_path) if height > 6.15)
        assert not expected - Counter(re.findall(r"\d+\.\d+", legible)), document_class
        text = subprocess.check_output(["pdftotext", "-raw", "all.pdf", "-"], cwd=tmp_path).decode()
        letters = re.sub("[^a-z0-9]", "", text.lower())  # LaTeX draws an underscore as a rule
        for dataset in datasets:  # in the table of data sets, and in that of scores
            assert letters.count(dataset.removeprefix("uci-").replace("-", "")) >= 2, dataset


@pytest.mark.slow
def test_long_names_and_long_text_stay_on_the_page(tmp_path):
    table = numbered(60, 9)
    for at, row in enumerate(table.rows):
        row[0] = Entry(f"measurements_of_the_second_campaign_without_outliers_{at}")
    table.rows[0][0] = Entry("W" * 70)
    table.groups[1] = table.groups[1]._replace(heading="Unbreakable" * 12)
    rows = [[Entry(f"method{at}"), Entry("some words of a setting, " * 12)] for at in range(30)]
    text = Table("s", "Settings", [words("Method", 0.14), words("Fixed", 0.5)], rows)
    (tmp_path / "t.tex").write_text(latex.render_document([table, text]))
    assert not re.search("Overfull|too large", compile_latex(tmp_path, ["t"], "booktabs,graphicx"))
    legible = " ".join(word for word, height in printed_words(tmp_path) if height > 6.15)
    assert all(word in legible for word in ("0.0", "59.8", "method29"))


@pytest.mark.slow
def test_tables_escape_a_class_that_wraps_them_in_threeparttable(tmp_path):
    (tmp_path / "wrapping.cls").write_text(WRAPPING_CLASS)
    (tmp_path / "t.tex").write_text(latex.render_document([numbered(90, 1)]))
    log = compile_latex(tmp_path, ["t"], "booktabs", str(tmp_path / "wrapping"))
    assert "same identifier" not in log
    assert "row89" in dict(printed_words(tmp_path))


@pytest.mark.slow
def test_two_write_ups_in_one_paper_keep_their_labels_figures_and_citations(tmp_path):
    need("pdflatex", "bibtex")
    write_up = write_up_of(made_up(staircase(["new", "elm", "bp"], SETS[:2])))
    for folder in ("one", "two"):
        write_up.write(tmp_path / folder)
    (tmp_path / "end.tex").write_text(r"\bibliographystyle{plain}\bibliography{one/compare}")
    inputs = ["one/compare", "two/compare", "end"]
    compile_latex(tmp_path, inputs, "booktabs,graphicx")
    assert "Warning" not in subprocess.check_output(["bibtex", "all"], cwd=tmp_path).decode()
    compile_latex(tmp_path, inputs, "booktabs,graphicx")
    log = compile_latex(tmp_path, inputs, "booktabs,graphicx").replace("\n", "")
    assert not re.search("multiply|undefined", log)
    assert all(f"{folder}/figures/compare-ranks" in log for folder in ("one", "two"))


def test_the_papers_table_is_split_only_if_its_means_do_not_fit_and_repeats_the_new_method():
    assert len(parts_of(numbered(45, 9))) > 1
    assert len(parts_of(replace(numbered(45, 9), optional_sd=True))) == 1
    parts = parts_of(replace(numbered(5, 30), optional_sd=True, n_repeated=2))
    assert [part.rows[3][1].text for part in parts] == ["3.0"] * len(parts) != ["3.0"]


@pytest.mark.slow
def test_nine_methods_on_45_sets_are_not_continued_and_no_float_follows_the_references(tmp_path):
    need("pdftotext", "bibtex")
    methods = ["new", *Catalog().group("strong", "classification"), "elm", "ridge"]
    scores = staircase(methods, sorted(Catalog().collections["uci"].members, key=len)[-45:], 4)
    write_up_of(made_up(scores, cpus={"new": "another"})).write(tmp_path / "out")
    (tmp_path / "paper.tex").write_text(
        r"\input{out/compare}\bibliographystyle{plainnat}\bibliography{out/compare}"
    )
    arguments = tmp_path, ["paper"], "booktabs,graphicx,natbib", "IEEEtran"
    compile_latex(*arguments)
    subprocess.check_output(["bibtex", "all"], cwd=tmp_path)
    compile_latex(*arguments)
    assert "Overfull" not in compile_latex(*arguments)
    text = subprocess.check_output(["pdftotext", "-raw", "all.pdf", "-"], cwd=tmp_path).decode()
    body, references = re.split("R ?EFERENCES", text)
    assert "CONTINUED" not in body
    assert text.count("\f") <= 4  # pages; the studies take one more
    assert (body.count("TABLE"), references.count("TABLE")) == (3, 0)
    assert "[Wilcoxon, 1945]" in " ".join(body.split())
