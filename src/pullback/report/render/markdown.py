"""Tables and documents as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from tabulate import tabulate

from .model import Element, Entry, Heading, Paragraph, Picture, Table, printable

_STYLES = {"plain": "{}", "bold": "**{}**", "underline": "<ins>{}</ins>"}  # GitHub drops <u>


def escape(text: str) -> str:
    text = re.sub(r"&(?=#?\w+;)", "&amp;", printable(text))
    text = re.sub(r"<(?![\d.]+(\s|$))", "&lt;", text)
    return re.sub(r"([\\|*_`\[~$])", r"\\\1", text)


def render_table(table: Table) -> str:
    headers = [
        escape(f"{group.heading} {column}".strip() if at == 0 else column)
        for group in table.groups
        for at, column in enumerate(group.columns)
    ]
    rows = []
    for at, row in enumerate(table.rows):
        if table.sections.get(at):
            rows.append([f"*{escape(table.sections[at])}*"] + [""] * (len(row) - 1))
        rows.append([_entry(entry, table) for entry in row])
    body = tabulate(
        rows,
        headers,
        "pipe",
        disable_numparse=True,
        colalign=["right" if numeric else "left" for numeric in table.numeric],
    )
    notes = [f"<sup>{letter}</sup> {escape(note)}" for note, letter in table.letters.items()]
    paragraphs = [f"**{escape(table.caption)}**", body, *map(escape, table.footer), *notes]
    return "\n\n".join(paragraphs) + "\n"


def _entry(entry: Entry, table: Table) -> str:
    text = _STYLES[entry.style].format(escape(entry.text))
    if entry.sd:
        text += f" ± {entry.sd}"
    raised = escape(entry.mark) + table.letters_of(entry)
    return f"{text}<sup>{raised}</sup>" if raised else text


def render_document(elements: Iterable[Element]) -> str:
    return "\n".join(map(_element, elements))


def _element(element: Element) -> str:
    match element:
        case Heading(text, level):
            return f"{'#' * level} {escape(text)}\n"
        case Paragraph(text):
            return f"{escape(text)}\n"
        case Picture(name, caption):
            return f"![{escape(name)}](figures/{name}.svg)\n\n*{escape(caption)}*\n"
        case Table():
            return render_table(element)
