"""What the jobs return."""

import pickle
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis.evidence import Evidence
from ..errors import PullbackError
from ..report.csv_rows import score_rows
from ..report.messages import rows_that_left
from ..report.render.model import Paragraph, Picture
from ..report.write import WriteUp
from ..shell import encodable
from ..store.folder import ReplacedRows, ResultsFolder
from ..store.records import Record, TrialSet, trial_rows

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = (float | None, int | None)


class Results:
    """Trials, and the tables made from them, which it shows when printed and in a notebook.

    Attributes
    ----------
    scores : pandas.DataFrame
        A row for each cell, with `dataset`, `method`, `mean`, `sd`, `trials` and `source`.
    trials : pandas.DataFrame
        A row for each trial, with the columns of trials.csv.
    notes : list of str
        What a command would have said, such as that a data set could not be had.

    Examples
    --------
    >>> import pullback
    >>> scores = pullback.load_results().scores.set_index(["dataset", "method"])
    >>> scores.loc["wine", "elm"][["trials", "source"]].to_dict()
    {'trials': 50, 'source': 'published'}
    """

    def __init__(
        self,
        evidence: Evidence,
        write_up: Callable[[], WriteUp],
        *,
        own: TrialSet | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        # `own` holds the trials of trials.csv, where `evidence` has published ones too.
        self.notes = list(notes)
        self.out: Path | None = None
        self.evidence, self._write_up, self._own = evidence, write_up, own or evidence.trials

    @cached_property
    def trials(self) -> "DataFrame":
        """A row for each trial, with the columns of trials.csv."""
        rows = frame(trial_rows(self._own.records))
        numbers = [name for name in rows if Record.model_fields[name].annotation in _NUMBERS]
        return rows.astype(dict.fromkeys(numbers, float))

    @cached_property
    def scores(self) -> "DataFrame":
        """A row for each cell: dataset, method, mean, sd, trials and source."""
        return frame(score_rows(self.evidence)).astype({"mean": float, "sd": float})

    @cached_property
    def write_up(self) -> WriteUp:
        return self._write_up()

    def write(self, out: str | PathLike[str]) -> None:
        """Write the trials and the tables into a results folder, which loses none of its own.

        Parameters
        ----------
        out : str or path-like
            The folder, which is made if need be.
        """
        if self._own.cells:
            self.note_replaced(ResultsFolder(Path(out)).publish(self._own))
        self.write_tables(Path(out))

    def note_replaced(self, replaced: ReplacedRows | None) -> None:
        if replaced:
            self.notes.append(rows_that_left(replaced))

    def write_tables(self, out: Path) -> None:
        self.write_up.write(out)
        self.out = out

    def __repr__(self) -> str:
        from ..report.render.terminal import render_document

        text = "\n".join([render_document(self.write_up.shown), *self.notes]).rstrip()
        return encodable(text, sys.stdout)  # on Windows a pipe has a code page such as 1252

    def _repr_html_(self) -> str:
        from ..report.render import drawing, html

        parts = [*self.write_up.shown, *self.write_up.in_notebook, *map(Paragraph, self.notes)]
        pictures = (part for part in parts if isinstance(part, Picture))
        return html.render_fragment(
            parts, {p.name: drawing.export(p.figure, "svg") for p in pictures}
        )


class IncompleteError(PullbackError):
    """Some trials failed, or `strict` was set and data is missing. `results` has the rest."""

    def __init__(self, message: str, results: Results) -> None:
        super().__init__(message)
        self.results = results

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # as the results hold the function that makes their write-up

        return _unpickled_error, (str(self), cloudpickle.dumps(self.results))


def _unpickled_error(message: str, results: bytes) -> IncompleteError:
    return IncompleteError(message, pickle.loads(results))


def frame(rows: Sequence[Sequence[Any]]) -> "DataFrame":
    import pandas as pd  # slow to import, and the commands do without it

    return pd.DataFrame(rows[1:], columns=rows[0])
