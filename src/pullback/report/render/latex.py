"""Documents as LaTeX to `\\input`. Tables need only booktabs, and figures only graphicx."""

import re
from collections.abc import Iterator, Sequence

from .latex_text import escape, raised
from .model import (
    COLUMN_INCHES,
    Columns,
    Element,
    Entry,
    Heading,
    Paragraph,
    Picture,
    Table,
    printable,
)
from .paging import (
    LARGE_PAGE,
    ROW_GAP,
    SMALL_PAGE,
    fits_a_column,
    has_row_gaps,
    heading_lines,
    parts_of,
    room_for_rows,
    text_width,
    widest_name,
    with_breaks,
)

_STYLES = {"plain": "{}", "bold": r"\textbf{{{}}}", "underline": r"\underline{{{}}}"}
_MANY_COLUMNS = 9
_MANY_FLOATS = 10  # LaTeX holds back 52 at most, and those of the rest of the paper count too
# \score takes a mean, its standard deviation, a mark, and the letters of its notes. \both takes
# the two halves of a long name.
_ON_ONE_LINE = r"""\def\score#1#2#3#4{#1\,$\pm$\,#2\textsuperscript{#4}%
\makebox[.5em][l]{\textsuperscript{#3}}}
\def\both#1#2{#1 #2}"""
_ON_TWO_LINES = r"""\ifdim\wd0>\linewidth
\def\score#1#2#3#4{\begin{tabular}[t]{@{}c@{}}#1\rlap{\textsuperscript{#3}}\\[-1pt]%
(#2)\textsuperscript{#4}\\[1.5pt]\end{tabular}}
\def\both#1#2{\begin{tabular}[t]{@{}l@{}}#1\\[-1pt]#2\end{tabular}}
\fontsize{8}{9.5}\selectfont\sbox0{\body}\fi"""
# \withsd holds the words that go with the standard deviations.
_MEANS_ALONE = (
    r"\def\score#1#2#3#4{#1\textsuperscript{#4}\rlap{\textsuperscript{#3}}}\def\withsd#1{}"
)
# A table is set in each of these ways in turn, until it fits the line and the page. Half of
# its height is \ht0. Scaling is the last resort, for the replicated paper's widest tables.
_FIRST_TRIES = r"""\linespread{1}\fontsize{8}{9.5}\selectfont\tabcolsep=4pt \sbox0{\body}
\ifdim\wd0>\linewidth\tabcolsep=2pt \sbox0{\body}\fi
\ifdim\wd0>\linewidth\fontsize{7}{8.5}\selectfont\sbox0{\body}\fi"""
_LAST_TRIES = r"""\ifdim\wd0>\linewidth\fontsize{7}{8.2}\selectfont\tabcolsep=1pt \sbox0{\body}\fi
\ifdim\ht0>%s\textheight\fontsize{7}{8}\selectfont\sbox0{\body}\fi
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\else
\fontsize{5}{6}\selectfont\sbox0{\body}\fi\fi"""
# One that has room to spare is spread over the line. %d is the number of its \tabcolsep gaps.
_SPREAD = r"""\ifdim\wd0<.98\linewidth\ifdim\wd0>.45\linewidth
\advance\tabcolsep\dimexpr(.99\linewidth-\wd0)/%d\relax\sbox0{\body}\fi\fi"""
# Springer Nature's class wraps `table` in threeparttable, which can't hold a table in a box.
_PLAIN_FLOAT = r"\begingroup\ifdefined\tableorg\let\table\tableorg\let\endtable\endtableorg\fi"
# With natbib's author-year styles, \cite would run into the sentence.
_CITE = r"\ifdefined\citep\let\cite\citep\fi"
# Unlike \clearpage, this lets the text go on under the last float. %d is the most columns to skip.
_FLUSH = r"""%% Floats that still wait come out here, and not among the references.
\def\pullbackflush#1{\expandafter\ifx\csname @deferlist\endcsname\empty\else
\ifnum#1>0 \null\newpage\pullbackflush{\numexpr#1-1}\else\clearpage\fi\fi}\pullbackflush{%d}
"""
# Figures are found from this file's folder, which need not be that of the main document.
_FOLDER = (
    r"\edef\pullbackfolder{\ifdefined\CurrentFilePath"
    r"\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi\fi}"
)


def render_document(elements: Sequence[Element], label_tag: str = "") -> str:
    """Render the elements. A `label_tag` goes into every label, as in tab:TAG:scores."""
    if any(isinstance(element, Picture) for element in elements):
        needs = f"% Needs \\usepackage{{booktabs,graphicx}}, and the folder figures/.\n{_FOLDER}\n"
    else:
        needs = "% Needs \\usepackage{booktabs}. With graphicx too, a wide table is scaled.\n"
    body = "\n".join(map(_element, elements))
    n_floats = len(re.findall(r"\\begin\{(?:table|figure)", body))
    if any(isinstance(element, Paragraph) for element in elements):
        # Lists of methods' names are hard to break in a narrow column.
        body = f"\\begingroup\\emergencystretch=3em\n{_CITE}\n{body}\\par\\endgroup\n"
        body += _FLUSH % (2 * n_floats)
    if n_floats > _MANY_FLOATS:
        needs += rf"\ifdefined\extrafloats\extrafloats{{{n_floats}}}\fi\maxdeadcycles=1000" + "\n"
    if r"\cite{" in body:
        needs = f"% Cites the entries of compare.bib.\n{needs}"
    if label_tag:
        body = re.sub(r"(\\(?:label|ref)\{(?:tab|fig):)", rf"\g<1>{label_tag}:", body)
    return needs + body


def _element(element: Element) -> str:
    match element:
        case Heading(text, level):
            return f"\\{'sub' * (level - 1)}section{{{escape(text)}}}\n"
        case Paragraph(text):
            return f"{escape(text)}\n"
        case Picture():
            return _figure(element)
        case Table():
            small, large = (parts_of(element, page) for page in (SMALL_PAGE, LARGE_PAGE))
            if len(small) <= len(large):
                return _floats(small)
            return (
                f"\\ifdim\\textwidth<{LARGE_PAGE.width}pt % a small page needs this table in "
                f"{len(small)} parts\n{_floats(small)}\\else % the same table for a large page\n"
                f"{_floats(large)}\\fi\n"
            )


def _floats(parts: Sequence[Table]) -> str:
    """Set the parts of a table so that they look alike."""
    room_for = max(map(widest_name, parts), key=text_width) if parts[1:] else ""
    wide = not all(map(fits_a_column, parts))  # floats of one kind keep their order in any class
    return "".join(_table(part, at, room_for, wide=wide) for at, part in enumerate(parts))


def _figure(picture: Picture) -> str:
    environment = "figure" if picture.figure.get_figwidth() <= COLUMN_INCHES else "figure*"
    lines = [
        rf"\begin{{{environment}}}[!htbp]",
        r"\centering",
        rf"\sbox0{{\includegraphics{{\pullbackfolder figures/{picture.name}.pdf}}}}",
        r"\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi",
        r"\ifdim\ht0>.88\textheight\resizebox{!}{.88\textheight}{\usebox0}\else\usebox0\fi",
        rf"\caption{{{escape(picture.caption)}}}",
        rf"\label{{fig:{picture.name}}}",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _table(table: Table, part: int, room_for: str, *, wide: bool) -> str:
    """Set a table as a float. A `part` after the first continues the table before it."""
    notes = [escape(" ".join(table.footer))] if table.footer else []
    notes += [raised(letter) + escape(note) for note, letter in table.letters.items()]
    environment = "table*" if wide else "table"
    # Marks and standard deviations would push right-aligned means out of line.
    centred = any(entry.sd or entry.mark for row in table.rows for entry in row)
    alignment = "".join(("c" if centred else "r") if n else "l" for n in table.numeric)
    lines = [
        rf"\begin{{{environment}}}[!htbp]",
        r"\centering",
        *_caption(table, part),
        rf"\def\body{{\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_header(table, room_for),
        *_rows(table),
        r"\bottomrule",
        r"\end{tabular}}",
        *_fitting(table, is_part=bool(room_for)),
        r"\smallskip\usebox0\par\smallskip",
        r"\parbox{\linewidth}{\fontsize{7}{8.2}\selectfont\sloppy",
        *(rf"{note}\par" for note in notes),
        "}",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines if wide else [_PLAIN_FLOAT, *lines, r"\endgroup"]) + "\n"


def _caption(table: Table, part: int) -> list[str]:
    title = escape(table.title)
    if part:
        # It keeps the table's number, and hyperref needs another name for it.
        same_number = rf"\addtocounter{{table}}{{-1}}\def\theHtable{{\thetable.part{part + 1}}}"
        return [same_number, rf"\caption[]{{{title} (continued)}}"]
    source = f" (after Table {escape(table.number)} of the paper)" if table.number else ""
    return [rf"\caption{{{title}{source}}}", rf"\label{{tab:{table.id}}}"]


def _fitting(table: Table, *, is_part: bool) -> list[str]:
    """Return the lines that set the table in box 0, as legibly as it fits."""
    tries = [_FIRST_TRIES]
    if table.optional_sd and is_part:  # or one part might have them, and another not
        tries = [_MEANS_ALONE, _FIRST_TRIES]
    elif table.optional_sd:
        tries = [_ON_ONE_LINE + r"\def\withsd#1{#1}", _FIRST_TRIES]
        tries += [r"\ifdim\wd0>\linewidth", _MEANS_ALONE, _FIRST_TRIES + r"\fi"]
    elif any(entry.sd for row in table.rows for entry in row):
        tries = [_ON_ONE_LINE, _FIRST_TRIES, _ON_TWO_LINES]
    width = SMALL_PAGE.width / (1.6 if fits_a_column(table) else 1)
    room = room_for_rows(table, width, SMALL_PAGE) / SMALL_PAGE.height
    half_height = ".36" if table.number else f"{min(room / 2, 0.3):.2f}"
    wraps = any(group.page_share for group in table.groups)  # wider gaps would narrow its text
    spread = [] if wraps else [_SPREAD % (2 * len(table.numeric))]
    return [*tries, _LAST_TRIES % half_height, *spread]


def _header(table: Table, room_for: str) -> Iterator[str]:
    """Yield the headings. The first column gets the width of the text `room_for`, if any."""
    headings, rules, first = [], [], 1
    for group in table.groups:
        width = len(group.columns)
        if width > 1:
            headings.append(rf"\multicolumn{{{width}}}{{c}}{{{_heading(table, group)}}}")
            rules.append(rf"\cmidrule(lr){{{first}-{first + width - 1}}}")
        else:
            headings.append(_heading(table, group))
        first += width
    first_group = table.groups[0]
    if room_for and not (first_group.page_share or first_group.numeric or first_group.columns[1:]):
        name = max(room_for, first_group.heading, key=len)
        headings[0] = rf"\leavevmode\rlap{{{headings[0]}}}\hphantom{{{escape(name)}}}"
    yield " & ".join(headings) + r" \\"
    if rules:
        yield " ".join(rules)
    if any(name for group in table.groups for name in group.columns):
        yield " & ".join(escape(name) for group in table.groups for name in group.columns) + r" \\"


def _heading(table: Table, group: Columns) -> str:
    lines = heading_lines(table, group)
    stack = r"\\".join(map(escape, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}c@{{}}}}{stack}\end{{tabular}}" if lines[1:] else stack


def _rows(table: Table) -> Iterator[str]:
    shares = [group.page_share for group in table.groups for _ in group.columns]
    gap = rf"\addlinespace[{ROW_GAP}pt]" if has_row_gaps(table) else ""
    for at, row in enumerate(table.rows):
        if at == 0 or at in table.sections:
            yield r"\midrule"
        if table.sections.get(at):
            subheading = escape(table.sections[at])
            yield rf"\multicolumn{{{len(row)}}}{{l}}{{\emph{{{subheading}}}}} \\"
        cells = [_cell(entry, table, share) for entry, share in zip(row, shares, strict=True)]
        if len(row) > _MANY_COLUMNS and row[1].sd and _is_long_name(row[0]) and not shares[0]:
            cells[0] = r"\both{{{}}}{{{}}}".format(*map(escape, row[0].text.rsplit(" ", 1)))
        yield " & ".join(cells) + r" \\" + gap


def _is_long_name(entry: Entry) -> bool:
    is_plain = entry == Entry(printable(entry.text))
    return is_plain and " " in entry.text and len(entry.text) > 10


def _cell(entry: Entry, table: Table, page_share: float) -> str:
    plain = with_breaks(entry.text, page_share) if page_share else entry.text
    text, letters = _STYLES[entry.style].format(escape(plain)), table.letters_of(entry)
    if entry.sd:
        return rf"\score{{{text}}}{{{escape(entry.sd)}}}{{{escape(entry.mark)}}}{{{letters}}}"
    text += raised(letters)
    if entry.mark:
        text += rf"\rlap{{{raised(escape(entry.mark))}}}"
    if page_share:
        width = rf"\dimexpr{page_share}\linewidth-2\tabcolsep"
        return rf"\parbox[t]{{{width}}}{{\raggedright\hspace{{0pt}}{text}\strut}}"
    return text
