"""Plain text as LaTeX that pdflatex prints with no package."""

import re
import unicodedata

from .model import WITH_LATEX, printable

_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_MATHS = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True)),
    **{"±": "pm", "•": "bullet", "◦": "circ", "†": "dagger", "‡": "ddagger"},
    "\N{MULTIPLICATION SIGN}": "times",
    **{"∈": "in", "∞": "infty", "≤": "leq", "≥": "geq"},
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
_SCRIPT = re.compile("([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|[₀-₉]+)")
_MINUS = re.compile(r"(?<![^\s(\[])-(?=\d)")


def escape(text: str) -> str:
    pieces = WITH_LATEX.split(text)  # plain text, then a plain form and its LaTeX, and so on
    plain, verbatim = pieces[::3], [*pieces[2::3], ""]
    return "".join(_escape_plain(a) + b for a, b in zip(plain, verbatim, strict=True))


def _escape_plain(text: str) -> str:
    pieces = _SCRIPT.split(_MINUS.sub("\N{MINUS SIGN}", printable(text)))
    escaped = ["".join(map(_character, unicodedata.normalize("NFKC", piece))) for piece in pieces]
    for at in range(1, len(pieces), 2):
        lowered = "₀" <= pieces[at][0] <= "₉"
        escaped[at] = f"$_{{{escaped[at]}}}$" if lowered else raised(escaped[at])
    return "".join(escaped).replace("...", r"\ldots{}")


def _character(character: str) -> str:
    if character.isascii() or character in _SYMBOLS:
        return _SYMBOLS.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"  # pdflatex would stop at it


def raised(latex: str) -> str:
    return rf"\textsuperscript{{{latex}}}" if latex else ""


def is_printable(text: str) -> bool:
    """Tell whether `escape` finds a form for every character, and needs no code point."""
    return "(U+" not in escape(text)
