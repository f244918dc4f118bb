"""Cuts a table into parts that each fit a printed page at 7 pt.

The document's class is not known here, so the parts are made for the smallest page in common use,
and for that of a two-column paper. Sizes are in points. Widths are estimates for Computer Modern;
Times is narrower.
"""

import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from .latex_text import is_printable
from .model import WITH_LATEX, Columns, Entry, Table, printable, with_latex


class Page(NamedTuple):
    width: int
    height: int


SMALL_PAGE = Page(345, 545)  # the text of `article` and of `llncs`
LARGE_PAGE = Page(505, 625)  # the least of the two-column classes of IEEE, ACM and Elsevier
_COLUMN_WIDTH = 270  # of those: 240 or more, in a font that is narrower than these estimates
_LINE, _CAPTION_LINE = 8.2, 18
_RULE, ROW_GAP = 6, 2.5
_GAP, _TIGHT_GAP = 4, 3  # between columns, in a table's full form and in its narrow one
_LONGEST_NAME = 0.36  # as a share of the page; a column of longer ones wraps
_NARROWEST_NAME = 0.22  # to which they wrap, if that keeps a table in one piece
_LONGEST_LINE = 24  # of a heading, in characters
_SHORT_SECTION = 12  # rows, which are kept together
_MANY_ROWS = 20  # with more, standard deviations are not worth the width of a page
_WIDTHS = {
    **dict.fromkeys(".,:;'[]il", 2.3),
    **dict.fromkeys(" -fj", 2.7),
    **dict.fromkeys("()rstI", 3.2),
    **dict.fromkeys("0123456789/agocez", 4.0),
    **dict.fromkeys("mw%<>=+±", 6.6),
    **dict.fromkeys("MW", 8.0),
}


def parts_of(table: Table, page: Page = SMALL_PAGE) -> list[Table]:
    """Split a wide table by columns and a long one by rows. The last part has the footer."""
    if table.number or not table.rows:
        return [table]  # the replicated paper's own tables keep their form
    *others, last = _split_columns(_with_long_names_wrapped(table, page), page)
    strips = [*(replace(strip, footer=()) for strip in others), last]
    return [part for strip in strips for part in _split_rows(strip, page)]


def fits_a_column(table: Table) -> bool:
    """Tell whether a table goes in one column of a two-column paper."""
    if table.number or any(group.page_share for group in table.groups):
        return False
    if table.optional_sd and (len(table.rows) > _MANY_ROWS or _width(table) > LARGE_PAGE.width):
        return sum(_column_widths(table, narrow=True)) <= _COLUMN_WIDTH
    return _width(table) <= _COLUMN_WIDTH


def has_row_gaps(table: Table) -> bool:
    """Tell whether a table is one of running text, whose rows need space between them."""
    return any(group.page_share > _LONGEST_NAME for group in table.groups) or (
        sum(bool(group.page_share) for group in table.groups) > 1
    )


def widest_name(table: Table) -> str:
    return max((row[0].text for row in table.rows), key=text_width)


def room_for_rows(table: Table, width: float, page: Page) -> float:
    """Return the height that the caption and the notes leave on a page."""
    notes = [" ".join(table.footer), *table.letters]
    note_lines = sum(count_lines(note, width) for note in notes if note)
    caption_lines = count_lines(f"Table 99: {table.title} (continued)", width / 1.5)
    return page.height - _LINE * note_lines - _CAPTION_LINE * (caption_lines + 1)


def heading_lines(table: Table, group: Columns) -> list[str]:
    """Break the heading of a group of numbers into short lines, first of all before a bracket."""
    if WITH_LATEX.search(group.heading) or not (group.numeric or group.columns[1:]):
        return [group.heading]
    width = 9 if table.optional_sd else 7 if table.stacked else 16
    if group.columns[1:]:
        width = 8 * len(group.columns)
    name, _, detail = group.heading.partition(" (")
    lines = textwrap.wrap(name, width, break_long_words=False, break_on_hyphens=len(name) > 12)
    lines += [f"({detail}"] if detail else []
    return [piece for line in lines for piece in textwrap.wrap(line, max(width, _LONGEST_LINE))]


def with_breaks(text: str, page_share: float) -> str:
    """Let a line break inside each word that is too wide for its column."""
    if WITH_LATEX.search(text):
        return text
    room = 0.75 * (page_share * SMALL_PAGE.width - 2 * _GAP)  # a table is first tried at 8 pt
    may_break = with_latex("", r"\allowbreak{}")

    def broken(match: re.Match[str]) -> str:
        word = match[0]
        if text_width(word) <= room or len(word) < _LONGEST_LINE / 2:
            return word
        parts = re.findall(r"[^_]*_|[^_]+", word)
        return may_break.join(parts if max(map(text_width, parts)) <= room else word)

    return re.sub(r"[^\s-]+", broken, printable(text))


def _entry_width(entry: Entry, *, narrow: bool, optional_sd: bool) -> float:
    text = text_width(entry.text) * (1.15 if entry.style == "bold" else 1)
    letters = 5 * len(entry.notes)
    if not entry.sd or (narrow and optional_sd):
        return text + letters + 4 * bool(entry.sd and entry.mark)
    if narrow:
        return max(text + 4 * bool(entry.mark), text_width(f"({entry.sd})") + letters)
    return text + text_width(f" ± {entry.sd}") + letters + 1.5


def _column_widths(table: Table, page: Page = SMALL_PAGE, *, narrow: bool) -> list[float]:
    """In its `narrow` form, a table has its standard deviations under the means, or else none."""
    widths: list[float] = []
    columns = zip(*table.rows, strict=True)
    width_of = partial(_entry_width, narrow=narrow, optional_sd=table.optional_sd)
    for group in table.groups:
        heading = max(map(text_width, heading_lines(table, group)), default=0)
        for name in group.columns:
            entries = map(width_of, next(columns, ()))
            width = max(heading / len(group.columns), text_width(name), *entries)
            widths.append(group.page_share * page.width or width + (_TIGHT_GAP if narrow else _GAP))
    return widths


def _width(table: Table) -> float:
    """Return the width with each standard deviation beside its mean."""
    subheadings = (text_width(text) + _GAP for text in table.sections.values())
    return max([sum(_column_widths(table, narrow=False)), *subheadings])


def _with_long_names_wrapped(table: Table, page: Page) -> Table:
    if _width(table) <= page.width:
        return table
    widths, groups = iter(_column_widths(table, narrow=False)), []
    for group in table.groups:
        widest = max(next(widths) for _ in group.columns)
        too_long = not (group.numeric or group.page_share) and widest > _LONGEST_NAME * page.width
        groups.append(group._replace(page_share=_LONGEST_NAME) if too_long else group)
    first, *others = _column_widths(table, page, narrow=True)
    share_left = (page.width - sum(others)) // (page.width / 100) / 100
    if _NARROWEST_NAME <= share_left < min(first / page.width, _LONGEST_NAME):
        groups[0] = groups[0]._replace(page_share=share_left)
    return replace(table, groups=groups)


def _split_columns(table: Table, page: Page) -> list[Table]:
    """Split by columns. Those that name the rows, and any that it asks for, start each part."""
    widths = _column_widths(table, page, narrow=True)
    if sum(widths) <= page.width or len(widths) < 3:
        return [table]
    n_words = len(list(takewhile(lambda numeric: not numeric, table.numeric[:2])))
    n_leading = min(table.n_repeated or max(1, n_words), len(widths) - 1)
    owners = [at for at, group in enumerate(table.groups) for _ in group.columns]
    names = [name for group in table.groups for name in group.columns]
    room = page.width - sum(widths[:n_leading])

    def with_columns(kept: Sequence[int]) -> Table:
        groups = [
            table.groups[owner]._replace(columns=tuple(names[at] for at in columns))
            for owner, columns in groupby(kept, owners.__getitem__)
        ]
        return replace(table, groups=groups, rows=[[row[at] for at in kept] for row in table.rows])

    spans = _cut(
        range(n_leading, len(widths)),
        fullness=lambda span: sum(widths[at] for at in span) / room,
        good_starts={at for at in range(1, len(owners)) if owners[at] != owners[at - 1]},
    )
    return [with_columns([*range(n_leading), *span]) for span in spans]


def _split_rows(table: Table, page: Page) -> list[Table]:
    width = _COLUMN_WIDTH if page == LARGE_PAGE and fits_a_column(table) else page.width
    two_lines = _width(table) > width and not table.optional_sd
    heights = [_row_height(table, at, page, two_lines=two_lines) for at in range(len(table.rows))]
    n_heading_lines = max(len(heading_lines(table, group)) for group in table.groups)
    n_heading_lines += any(name for group in table.groups for name in group.columns)
    n_heading_lines += any(table.sections.values())  # a part repeats the one that it stands under
    heading = _LINE * n_heading_lines + 3 * _RULE

    def fullness(span: range) -> float:
        room = room_for_rows(_with_rows(table, span), width, page) - heading
        return sum(heights[at] for at in span) / max(room, 1)

    # A row with no name belongs to the one above, and a short section stays whole.
    good_starts = {at for at, row in enumerate(table.rows) if row[0].text}
    for start, stop in pairwise([*sorted(table.sections), len(table.rows)]):
        if stop - start <= _SHORT_SECTION:
            good_starts -= set(range(start + 1, stop))
    return [_with_rows(table, span) for span in _cut(range(len(heights)), fullness, good_starts)]


def _row_height(table: Table, at: int, page: Page, *, two_lines: bool) -> float:
    shares = [group.page_share for group in table.groups for _ in group.columns]
    wrapped = [
        count_lines(entry.text, share * page.width - 2 * _GAP)
        for entry, share in zip(table.rows[at], shares, strict=True)
        if share
    ]
    n_lines = max([2 if two_lines and any(entry.sd for entry in table.rows[at]) else 1, *wrapped])
    above = _RULE + _LINE * bool(table.sections[at]) if at in table.sections else 0
    return _LINE * n_lines + ROW_GAP * has_row_gaps(table) + above


def _with_rows(table: Table, span: range) -> Table:
    """Keep some rows, with the name and the subheading that the first of them stands under."""
    rows = [list(table.rows[at]) for at in span]
    named = (row[0] for row in reversed(table.rows[: span.start + 1]) if row[0].text)
    rows[0][0] = next(named, rows[0][0])
    started = sorted(at for at in table.sections if at < span.stop)
    sections = {max(at - span.start, 0): table.sections[at] for at in started}
    footer = table.footer if span.stop == len(table.rows) else ()
    return replace(table, rows=rows, sections=sections, footer=footer)


def _cut(whole: range, fullness: Callable[[range], float], good_starts: set[int]) -> list[range]:
    """Cut into the fewest spans whose fullness is at most 1, as evenly as possible."""

    def cut_at(limit: float) -> list[range]:
        spans, start = [], whole.start
        while start < whole.stop:
            longer = range(start + 2, whole.stop + 1)
            fitting = [start + 1, *takewhile(partial(fits, start, limit), longer)]
            good = (stop for stop in fitting if stop in good_starts or stop == whole.stop)
            spans.append(range(start, max(good, default=fitting[-1])))
            start = spans[-1].stop
        return spans

    def fits(start: int, limit: float, stop: int) -> bool:
        return measured(range(start, stop)) <= limit

    measured = cache(fullness)
    if measured(whole) <= 1:
        return [whole]
    best = cut_at(1)
    for percent in range(95, 45, -5):
        evener = cut_at(percent / 100)
        if len(evener) > len(best):
            break
        best = evener
    return best


@lru_cache(maxsize=10_000)
def text_width(text: str) -> float:
    return sum(map(_character_width, printable(text)))


def _character_width(character: str) -> float:
    if not (character.isascii() or is_printable(character)):
        return 38  # it is printed as its code point
    return _WIDTHS.get(character, 6.1 if character.isupper() or not character.isascii() else 4.45)


@lru_cache(maxsize=1_000)
def count_lines(text: str, width: float) -> int:
    """Count the lines that `text` wraps to."""
    n_lines, used = 1, 0.0
    for word in map(text_width, printable(text).split()):
        if used and used + word > width:
            n_lines, used = n_lines + 1, 0
        n_lines += int(word // width)
        used += word % width + 2.8
    return n_lines
