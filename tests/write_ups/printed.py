"""Read tables back from Markdown, LaTeX and the terminal."""

import re
from typing import NamedTuple

MARKS = {"bullet": "•", "circ": "◦", "dagger": "†", "ddagger": "‡"}


class Cell(NamedTuple):
    text: str
    sd: str = ""
    mark: str = ""
    bold: bool = False


class Table(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[Cell]]  # a subheading is a row of one cell


def cell(text, bold=False):
    """Read a cell such as "81.25 ± 3.10•"."""
    mark = re.search(r"(?<=[\d)])[•◦†‡]$", text) if "." in text else None
    mean, _, sd = text[: mark.start() if mark else None].partition(" ± ")
    return Cell(mean.strip(), sd.strip(), mark[0] if mark else "", bold)


def from_markdown(text):
    def read(text):
        plain = re.sub(r"<sup>([•◦†‡]?)[a-z,]*</sup>", r"\1", text.strip())
        return cell(re.sub(r"[*\\]", "", plain), bold="**" in text)

    for title, body in re.findall(r"^\*\*(.*)\*\*\n\n((?:\|.*\n)+)", text, re.MULTILINE):
        lines = body.splitlines()
        headings, _, *rows = ([*map(read, line.split("|")[1:-1])] for line in lines)
        rows = [
            row[:1] if " *" in line[:3] else row for row, line in zip(rows, lines[2:], strict=True)
        ]
        yield Table(title, [each.text for each in headings], rows)


def from_latex(text):
    """Yield each float as a table, with its headings joined as Markdown joins them."""

    def read(text):
        plain = re.sub(r"\$\\(bullet|circ|d?dagger)\$", lambda name: MARKS[name[1]], text)
        plain = re.sub(r"\\textbf{(.*?)}", r"\1", plain)
        plain = re.sub(r"\\score{(.*?)}{(.*?)}{(.*?)}{.*?}", r"\1 ± \2\3", plain)
        plain = re.sub(r"\\textsuperscript{[a-z,]+}|\\hphantom{.*?}|\\hspace{0pt}", "", plain)
        plain = re.sub(r"\\(begin|multicolumn|parbox)(\[.\])?{.*?}(\[.\]{@{}.@{}}|{.})?", "", plain)
        plain = plain.replace(r"\end{tabular}", "").replace("-\\\\", "-").replace("\\\\", " ")
        plain = re.sub(r"\\[a-z]+|[\\${}]", "", plain.replace("}{", " "))
        return cell(" ".join(plain.replace("--", "\N{EN DASH}").split()), bold=r"\textbf" in text)

    pattern = r"\\caption(?:\[\])?{([^\n]*)}\n.*?\\toprule\n(.*?)\\bottomrule"
    for float_ in re.findall(r"\\begin{table.*?\\end{table", text, re.DOTALL):
        title, body = re.search(pattern, float_, re.DOTALL).groups()
        head, rest = (
            [line.rpartition(r" \\")[0].split("&") for line in part.splitlines() if r" \\" in line]
            for part in body.split("\\midrule\n", 1)
        )
        headings = []
        for heading in head[0]:
            span = re.search(r"multicolumn{(\d+)}", heading)
            headings += [read(heading).text] + [""] * (int(span[1]) - 1 if span else 0)
        for line in head[1:]:
            headings = [f"{a} {read(b).text}".strip() for a, b in zip(headings, line, strict=True)]
        yield Table(read(title).text, headings, [[*map(read, row)] for row in rest])


def from_terminal(text):
    """Yield each piece of each table. Columns under one heading come as one, and none is bold."""
    title = ""
    for block in text.split("\n\n"):
        lines = block.splitlines()
        rules = [at for at, line in enumerate(lines) if re.fullmatch(r"-+(  -+)+", line)]
        if not rules:
            continue
        start = next(at for at, line in enumerate(lines) if re.match("(Method|Data set)  ", line))
        title = " ".join(lines[:start]) or title
        spans = [slice(*dashes.span()) for dashes in re.finditer("-+", lines[rules[0]])]
        head = lines[start : rules[0]]
        headings = [" ".join(" ".join(line[span] for line in head).split()) for span in spans]
        rows = []
        for line in lines[rules[0] + 1 :]:
            if line.endswith(":"):
                rows.append([Cell(line[:-1])])
            elif "  " in line or len(line) <= spans[0].stop:
                rows.append([cell(re.sub(r"\([a-z,]{1,3}\)", "", line[s]).strip()) for s in spans])
            else:
                break
        yield Table(title, headings, rows)
