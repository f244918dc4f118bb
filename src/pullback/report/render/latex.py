"""Documents as LaTeX to `\\input`. Tables need only booktabs, and figures only graphicx."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from .model import (
    COLUMN_INCHES,
    WITH_LATEX,
    Columns,
    Element,
    Entry,
    Heading,
    Paragraph,
    Picture,
    Table,
    printable,
)

_STYLES = {"plain": "{}", "bold": r"\textbf{{{}}}", "underline": r"\underline{{{}}}"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_MATHS = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True)),
    **{"±": "pm", "•": "bullet", "◦": "circ", "†": "dagger", "‡": "ddagger"},
    "\N{MULTIPLICATION SIGN}": "times",
}
_SYMBOLS = {
    **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # after \\ these would be its arguments
    **{letter: rf"\{name}{{}}" for letter, name in _LETTERS.items()},
    **{symbol: rf"$\{name}$" for symbol, name in _MATHS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": r"\textbar{}",
    "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_EXPONENT = re.compile("([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_MINUS = re.compile(r"(?<![^\s(\[])-(?=\d)")
_MANY_COLUMNS = 9
_CHARACTERS_IN_A_COLUMN = 58  # of a two-column paper, at the size of a table's text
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
# A table is set in each of these ways in turn, until it fits the line and the page.
_FIRST_TRIES = r"""\linespread{1}\fontsize{8}{9.5}\selectfont\tabcolsep=4pt \sbox0{\body}
\ifdim\wd0>\linewidth\tabcolsep=2pt \sbox0{\body}\fi
\ifdim\wd0>\linewidth\fontsize{7}{8.5}\selectfont\sbox0{\body}\fi"""
_LAST_TRIES = r"""\ifdim\wd0>\linewidth\fontsize{7}{8.2}\selectfont\tabcolsep=1pt \sbox0{\body}\fi
\ifdim\ht0>.36\textheight\fontsize{7}{8}\selectfont\sbox0{\body}\fi
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\else
\fontsize{5}{6}\selectfont\sbox0{\body}\fi\fi"""
# One that has room to spare is spread over the line. %d is the number of its \tabcolsep gaps.
_SPREAD = r"""\ifdim\wd0<.98\linewidth\ifdim\wd0>.45\linewidth
\advance\tabcolsep\dimexpr(.99\linewidth-\wd0)/%d\relax\sbox0{\body}\fi\fi"""
# Figures are found from this file's folder, which need not be that of the main document.
_FOLDER = (
    r"\edef\pullbackfolder{\ifdefined\CurrentFilePath"
    r"\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi\fi}"
)


def escape(text: str) -> str:
    pieces = WITH_LATEX.split(text)  # plain text, then a plain form and its LaTeX, and so on
    plain, verbatim = pieces[::3], [*pieces[2::3], ""]
    return "".join(_escape_plain(a) + b for a, b in zip(plain, verbatim, strict=True))


def _escape_plain(text: str) -> str:
    pieces = _EXPONENT.split(_MINUS.sub("\N{MINUS SIGN}", printable(text)))
    escaped = ["".join(map(_character, unicodedata.normalize("NFKC", piece))) for piece in pieces]
    escaped[1::2] = [_raised(exponent) for exponent in escaped[1::2]]
    return "".join(escaped)


def _character(character: str) -> str:
    if character.isascii() or character in _SYMBOLS:
        return _SYMBOLS.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"  # pdflatex would stop at it


def _raised(latex: str) -> str:
    return rf"\textsuperscript{{{latex}}}" if latex else ""


def render_document(elements: Sequence[Element], label_tag: str = "") -> str:
    """Render the elements. A `label_tag` goes into every label, as in tab:TAG:scores."""
    if any(isinstance(element, Picture) for element in elements):
        needs = f"% Needs \\usepackage{{booktabs,graphicx}}, and the folder figures/.\n{_FOLDER}\n"
    else:
        needs = "% Needs \\usepackage{booktabs}. With graphicx too, a wide table is scaled.\n"
    body = "\n".join(map(_element, elements))
    if any(isinstance(element, Paragraph) for element in elements):
        # Lists of methods' names are hard to break in a narrow column.
        body = f"\\begingroup\\emergencystretch=3em\n{body}\\par\\endgroup\n"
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
            return _table(element)


def _figure(picture: Picture) -> str:
    environment = "figure" if picture.figure.get_figwidth() <= COLUMN_INCHES else "figure*"
    lines = [
        rf"\begin{{{environment}}}[!htbp]",
        r"\centering",
        rf"\sbox0{{\includegraphics{{\pullbackfolder figures/{picture.name}.pdf}}}}",
        r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
        rf"\caption{{{escape(picture.caption)}}}",
        rf"\label{{fig:{picture.name}}}",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _table(table: Table) -> str:
    source = f" (after Table {escape(table.number)} of the paper)" if table.number else ""
    notes = [escape(" ".join(table.footer))] if table.footer else []
    notes += [_raised(letter) + escape(note) for note, letter in table.letters.items()]
    environment = "table" if _fits_a_column(table) else "table*"
    # Marks and standard deviations would push right-aligned means out of line.
    centred = any(entry.sd or entry.mark for row in table.rows for entry in row)
    alignment = "".join(("c" if centred else "r") if n else "l" for n in table.numeric)
    lines = [
        rf"\begin{{{environment}}}[!htbp]",
        r"\centering",
        rf"\caption{{{escape(table.title)}{source}}}",
        rf"\label{{tab:{table.id}}}",
        rf"\def\body{{\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_header(table),
        *_rows(table),
        r"\bottomrule",
        r"\end{tabular}}",
        *_fitting(table),
        r"\smallskip\usebox0\par\smallskip",
        r"\parbox{\linewidth}{\fontsize{7}{8.2}\selectfont\sloppy",
        *(rf"{note}\par" for note in notes),
        "}",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _fitting(table: Table) -> list[str]:
    """Return the lines that set the table in box 0, as legibly as it fits."""
    has_sds = any(entry.sd for row in table.rows for entry in row)
    tries = [_ON_ONE_LINE, _FIRST_TRIES, _ON_TWO_LINES] if has_sds else [_FIRST_TRIES]
    return [*tries, _LAST_TRIES, _SPREAD % (2 * len(table.numeric))]


def _fits_a_column(table: Table) -> bool:
    def length(entry: Entry) -> int:
        return len(printable(entry.text)) + (len(entry.sd) + 2 if entry.sd else 0)

    widths = [max(5, *map(length, column)) + 1 for column in zip(*table.rows, strict=True)]
    wraps = any(group.page_share for group in table.groups)
    return sum(widths) <= _CHARACTERS_IN_A_COLUMN and not wraps and not table.number


def _header(table: Table) -> Iterator[str]:
    headings, rules, first = [], [], 1
    for group in table.groups:
        width = len(group.columns)
        if width > 1:
            headings.append(rf"\multicolumn{{{width}}}{{c}}{{{_heading(group, 8 * width)}}}")
            rules.append(rf"\cmidrule(lr){{{first}-{first + width - 1}}}")
        elif group.numeric:
            headings.append(_heading(group, 7 if table.stacked else 16))
        else:
            headings.append(escape(group.heading))
        first += width
    yield " & ".join(headings) + r" \\"
    if rules:
        yield " ".join(rules)
        yield " & ".join(escape(name) for group in table.groups for name in group.columns) + r" \\"


def _heading(group: Columns, width: int) -> str:
    """Break a heading into lines of about `width` characters, or before a bracket."""
    heading = group.heading
    if WITH_LATEX.search(heading):
        return escape(heading)
    name, _, detail = heading.partition(" (")
    lines = textwrap.wrap(name, width, break_long_words=False, break_on_hyphens=len(name) > 12)
    lines += [f"({detail}"] if detail else []
    stack = r"\\".join(map(escape, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}c@{{}}}}{stack}\end{{tabular}}" if lines[1:] else stack


def _rows(table: Table) -> Iterator[str]:
    shares = [group.page_share for group in table.groups for _ in group.columns]
    for at, row in enumerate(table.rows):
        if at == 0 or at in table.sections:
            yield r"\midrule"
        if table.sections.get(at):
            subheading = escape(table.sections[at])
            yield rf"\multicolumn{{{len(row)}}}{{l}}{{\emph{{{subheading}}}}} \\"
        cells = [_cell(entry, table, share) for entry, share in zip(row, shares, strict=True)]
        if len(row) > _MANY_COLUMNS and row[1].sd and _is_long_name(row[0]):
            cells[0] = r"\both{{{}}}{{{}}}".format(*map(escape, row[0].text.rsplit(" ", 1)))
        yield " & ".join(cells) + (r" \\[2.5pt]" if any(shares) else r" \\")


def _is_long_name(entry: Entry) -> bool:
    is_plain = entry == Entry(printable(entry.text))
    return is_plain and " " in entry.text and len(entry.text) > 10


def _cell(entry: Entry, table: Table, page_share: float) -> str:
    text, letters = _STYLES[entry.style].format(escape(entry.text)), table.letters_of(entry)
    if entry.sd:
        return rf"\score{{{text}}}{{{escape(entry.sd)}}}{{{escape(entry.mark)}}}{{{letters}}}"
    text += _raised(letters)
    if entry.mark:
        text += rf"\rlap{{{_raised(escape(entry.mark))}}}"
    if page_share:
        width = rf"\dimexpr{page_share}\linewidth-2\tabcolsep"
        return rf"\parbox[t]{{{width}}}{{\raggedright\hspace{{0pt}}{text}\strut}}"
    return text
