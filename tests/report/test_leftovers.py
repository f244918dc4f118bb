"""A comparison removes what the last one wrote and it does not, and never a user's file."""

import json

from pullback.report.render.drawing import new_figure
from pullback.report.render.model import Picture
from pullback.report.write import LIST_NAME, WriteUp


def write(out, *names):
    WriteUp(files=dict.fromkeys(names, "text\n"), subject="any").write(out)


def names_in(out):
    return {path.relative_to(out).as_posix() for path in out.rglob("[!.]*") if path.is_file()}


def test_only_unedited_files_of_the_last_run_are_removed(tmp_path, caplog):
    write(tmp_path, "scores.md", "noise.md", "noise.tex", "figures/noise.pdf")
    (tmp_path / "noise.tex").write_text("edited")
    (tmp_path / "noise.md").write_bytes(b"text\r\n")  # as Git checks it out on Windows
    (tmp_path / "noise.csv").write_text("the user's data")
    (tmp_path / "figures/compare-mine.pdf").write_text("the user's figure")
    write(tmp_path, "scores.md")
    assert names_in(tmp_path) == {"scores.md", "noise.tex", "noise.csv", "figures/compare-mine.pdf"}
    assert "noise.tex is from an earlier run" in caplog.text


def test_a_list_that_leads_out_of_the_folder_is_not_followed(tmp_path):
    write(tmp_path, "outside.md")
    checksum = json.loads((tmp_path / LIST_NAME).read_text())["outside.md"]
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / LIST_NAME).write_text(json.dumps({"../outside.md": checksum}))
    write(tmp_path / "out", "scores.md")
    assert "outside.md" in names_in(tmp_path)


def test_the_study_of_a_release_that_kept_no_list_is_removed(tmp_path):
    (tmp_path / "figures").mkdir()
    page = "This study never picks a setting.\n![s](figures/sensitivity-regression.svg)\n"
    for name in ("sensitivity.md", "sensitivity.csv", "figures/sensitivity-regression.pdf"):
        (tmp_path / name).write_text(page)
    write(tmp_path, "scores.md")
    assert names_in(tmp_path) == {"scores.md"}


def test_a_figure_is_drawn_as_pdf_again_only_if_it_or_the_file_has_changed(tmp_path):
    def pdf_after_writing(text):
        figure = new_figure(1, 1)
        figure.text(0, 0, text)
        WriteUp(files={"a.md": [Picture("f", "", figure)]}, subject="any").write(tmp_path)
        return path.read_bytes(), path.stat().st_mtime_ns

    path = tmp_path / "figures/f.pdf"
    first = pdf_after_writing("one")
    assert pdf_after_writing("one") == first
    path.write_text("damaged")
    assert pdf_after_writing("one")[0] == first[0] != pdf_after_writing("two")[0]
