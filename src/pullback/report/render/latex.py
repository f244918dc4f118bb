"""A table as a LaTeX float that needs only booktabs."""

import textwrap
import unicodedata

from .model import Columns, Entry, Table, printable

_STYLES = {"plain": "{}", "bold": r"\textbf{{{}}}", "underline": r"\underline{{{}}}"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_SYMBOLS = {
    **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # after \\ these would be its arguments
    **{letter: rf"\{name}{{}}" for letter, name in _LETTERS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def escape(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFKC", printable(text))))


def _character(character: str) -> str:
    if character.isascii() or character in _SYMBOLS:
        return _SYMBOLS.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"  # pdflatex would stop at it


def render_table(table: Table) -> str:
    source = f" (after Table {escape(table.number)} of the paper)" if table.number else ""
    notes = [rf"\textsuperscript{{{mark}}} {escape(note)}" for note, mark in table.marks.items()]
    lines = [
        r"% Needs \usepackage{booktabs}. With graphicx too, a wide table shrinks to fit.",
        r"\begin{table*}[!htb]",
        r"\centering",
        rf"\caption{{{escape(table.title)}{source}}}",
        rf"\label{{tab:{table.id}}}",
        r"\footnotesize\setlength{\tabcolsep}{2.5pt}\smallskip",
        rf"\sbox0{{\begin{{tabular}}{{{''.join('r' if n else 'l' for n in table.numeric)}}}",
        r"\toprule",
        *_header(table.groups),
        r"\midrule",
        *(" & ".join(_entry(entry, table) for entry in row) + r" \\" for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
        r"\usebox0\par\smallskip\raggedright",
        *(rf"{line}\par" for line in [*map(escape, table.footer), *notes]),
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _header(groups: list[Columns]) -> list[str]:
    headings, rules, first = [], [], 1
    for group in groups:
        if (width := len(group.columns)) == 1:
            headings.append(escape(group.heading))
        else:
            lines = textwrap.wrap(group.heading, 8 * width, break_on_hyphens=False)
            if " (" in group.heading:
                name, _, detail = group.heading.partition(" (")
                lines = [name, f"({detail}"]
            stack = r"\\".join(map(escape, lines))
            headings.append(rf"\multicolumn{{{width}}}{{c}}{{\shortstack{{{stack}}}}}")
            rules.append(rf"\cmidrule(lr){{{first}-{first + width - 1}}}")
        first += width
    columns = " & ".join(escape(column) for group in groups for column in group.columns)
    return [" & ".join(headings) + r" \\", *([" ".join(rules), columns + r" \\"] if rules else [])]


def _entry(entry: Entry, table: Table) -> str:
    text = _STYLES[entry.style].format(escape(entry.text))
    return rf"{text}\textsuperscript{{{table.marks_of(entry)}}}" if entry.notes else text
