"""A grid's rows of data, under their headings. Titles and blank rows are left out."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import polars as pl

from queuescope.inputs.logs.grid import LINE, MISSHAPEN, Grid, is_value
from queuescope.inputs.logs.limits import FILE
from queuescope.inputs.logs.reading import Preview
from queuescope.inputs.parsing import quote
from solvers.arrays import Bools, Ints
from solvers.errors import Refusal

_TOP_ROWS = 120  # in which the headings are looked for
_SAMPLE_ROWS = 400
_PREVIEW_ROWS = 8
_LONGEST_TEXT = 100  # of a heading or a name
_PADDING = " \t\u00a0\u202f\u200b\ufeff'"
_BLANKS = ["", "-", "–", "—", "--", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "\\N"]
_BLANKS += ["NULL", "null", "Null", "None", "none"]
_TOTAL = r"(?i)^\s*((grand|sub) ?)?(totals?|sum|summe|gesamt|average)\s*:?\s*$"


class Table:
    def __init__(self, grid: Grid, rows: pl.DataFrame, headings: Sequence[str]) -> None:
        """`rows` has the columns of the grid's cells, and each of those has a heading."""
        self.separator, self.sheets = grid.separator, grid.sheets
        self._rows = rows
        self._places = dict(
            zip(_distinct(headings), rows.drop(LINE, MISSHAPEN).columns, strict=True)
        )
        self._cells: dict[str, pl.Series] = {}

    def __len__(self) -> int:
        return self._rows.height

    @property
    def headings(self) -> list[str]:
        return list(self._places)

    @cached_property
    def lines(self) -> Ints:
        return self._rows[LINE].to_numpy()

    @cached_property
    def no_records(self) -> Bools:
        """The rows that cannot be split into cells, and those that sum the others up."""
        first = pl.col(next(iter(self._places.values())))
        is_total = first.str.contains(_TOTAL).fill_null(False)
        return self._rows.select(pl.col(MISSHAPEN) | is_total).to_series().to_numpy()

    @cached_property
    def sample(self) -> "Table":
        """A few hundred rows from all over the table."""
        grid = Grid(self._rows, self.separator)
        return Table(grid, self._rows[_scattered(len(self))], self.headings)

    def cells(self, heading: str) -> pl.Series:
        """A column, named by its heading. Cells are trimmed, and null where they hold nothing."""
        if heading not in self._cells:
            cells = self._rows[self._places[heading]].str.strip_chars(_PADDING)
            self._cells[heading] = cells.set(cells.is_in(_BLANKS).fill_null(True), None).alias(
                heading
            )
        return self._cells[heading]

    def find(self, name: str, parameter: str) -> str:
        """The heading that a name stands for, whatever its case and spacing."""
        if name in self._places:
            return name
        for heading in self.headings:
            if folded(heading) == folded(name):
                return heading
        known = ", ".join(map(quote, self.headings[:30]))
        raise Refusal(parameter, f"There is no column {quote(name)}. The columns are {known}.")

    def preview(self) -> Preview:
        top = self._rows.head(_PREVIEW_ROWS).select(LINE, *self._places.values())
        rows = {
            line: [(cell or "")[:_LONGEST_TEXT] for cell in cells] for line, *cells in top.rows()
        }
        return Preview(self.headings, rows, self.sheets)


def of(grid: Grid) -> Table:
    """Refuses a grid without data."""
    places = grid.cells.drop(LINE, MISSHAPEN).columns
    is_filled = pl.any_horizontal(pl.col(places).str.contains(r"\S")).fill_null(False)
    rows = grid.cells
    # Most rows have a first cell, which spares a look at all the others.
    if not rows[places[0]].str.contains(r"\S").fill_null(False).all():
        rows = rows.filter(is_filled | pl.col(MISSHAPEN))
    headings = list(grid.headings)
    if not headings:
        top = [
            [(cell or "").strip() for cell in row]
            for row in rows.head(_TOP_ROWS).select(places).rows()
        ]
        first, headings = _headings(top)
        rows = rows.slice(first)
    if rows.is_empty():
        raise Refusal(FILE, "The file has no rows of data.")
    used = {
        place: heading
        for place, heading in zip(places, headings, strict=True)
        if heading
        or rows[place].str.contains(r"\S").any()
        or (place == places[-1] and not any(headings))
    }
    return Table(grid, rows.select(LINE, MISSHAPEN, *used), list(used.values()))


def folded(text: str) -> str:
    """For comparing names."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def named(cells: pl.Series) -> pl.Series:
    """Names, cut to a length that can be shown."""
    return cells.str.slice(0, _LONGEST_TEXT)


def sample_of(cells: pl.Series) -> list[str]:
    """A few hundred of the cells that are not blank, from all over the column."""
    filled = cells.drop_nulls()
    return filled.gather(_scattered(len(filled))).to_list()


def _scattered(count: int) -> Ints:
    """Not evenly spaced, which could fall in step with a pattern in the rows."""
    return np.sort(np.random.default_rng(0).choice(count, min(count, _SAMPLE_ROWS), replace=False))


def _headings(top: Sequence[Sequence[str]]) -> tuple[int, list[str]]:
    """Where the data begin, and the headings: the fullest row of words above the first row of data."""
    if not top:
        return 0, []
    filled = [sum(map(bool, row)) for row in top]
    values = [{place for place, cell in enumerate(row) if is_value(cell)} for row in top]
    lower = values[len(top) // 2 :]
    usual = {
        place
        for place, n in Counter(p for row in lower for p in row).items()
        if n >= 0.8 * len(lower)
    }
    width = int(np.median(filled[len(top) // 2 :]))

    def is_data(row: int) -> bool:
        return bool(values[row]) and usual <= values[row] and 2 * filled[row] > width

    first = next(filter(is_data, range(len(top))), min(1, len(top)))
    of_words = [
        row
        for row in range(first)
        if 2 * len(values[row]) < filled[row] and 2 * filled[row] > width
    ]
    if not of_words:
        return first, [""] * len(top[0])
    row = max(reversed(of_words), key=lambda one: filled[one])
    headings = [heading.lstrip("# ") for heading in top[row]]
    if row + 1 < first and _is_units(top[row + 1]):
        return row + 2, [
            f"{name} {unit}".strip() for name, unit in zip(headings, top[row + 1], strict=True)
        ]
    return row + 1, headings


def _is_units(row: Sequence[str]) -> bool:
    """A second row of headings, as in "", "(min)", "(min)"."""
    return all(
        re.fullmatch(r"(?i)[(\[]?(ms|s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)[)\]]?|", cell)
        for cell in row
    )


def _distinct(headings: Sequence[str]) -> list[str]:
    names: dict[str, None] = {}
    for place, heading in enumerate(headings, 1):
        name = " ".join(heading.strip(_PADDING).split())[:_LONGEST_TEXT] or f"column {place}"
        while name in names:
            name = f"{name} ({place})"
        names[name] = None
    return list(names)
