"""A table that can be shown in a page, saved as plain cells, or set in LaTeX."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ems.report.latex import PREAMBLE, latex_text

_LINES_PER_FLOAT = 32
"""The maximum number of lines, of rows and caption together, that fit a LaTeX page."""
_FEWEST_ROWS_PER_FLOAT = 10
_CAPTION_WIDTH = 50
"""A lower bound on the number of characters in a line of a LaTeX caption."""


class Mark(Enum):
    """A footnote sign on a measurement, and its explanation in the caption."""

    AT_LEAST = ">", "is a lower bound, from runs that did not finish"
    AT_MOST = "<", "is an upper bound, from runs that did not finish"
    INCOMPLETE = "*", "includes replicates that crashed or were stopped, which count as the slowest"
    UNVERIFIED = "?", "is of an answer that could not be compared with one of ems"
    ELSEWHERE = "†", "includes a run on another processor than most"
    COMPILED = "‡", "includes the time and memory of compiling"

    @property
    def sign(self) -> str:
        return self.value[0]

    @property
    def is_bound(self) -> bool:
        return self in (Mark.AT_LEAST, Mark.AT_MOST)


class Measured(NamedTuple):
    """A measurement with its footnote marks."""

    value: float
    marks: frozenset[Mark] = frozenset()
    note: str = ""
    """Text in small print after the value, such as a range or a count of replicates."""
    is_best: bool = False

    @property
    def is_bound(self) -> bool:
        return any(mark.is_bound for mark in self.marks)

    def marked(self, digits: str) -> str:
        """Return `digits` with any bound's sign before them, and the other signs after."""
        before, after = (
            "".join(m.sign for m in Mark if m in self.marks and m.is_bound == side)
            for side in (True, False)
        )
        return before + digits + after


Value = str | int | float | Measured | None
"""An int is a count, which is shown whole. A float is shown to at most three digits."""


def legend(values: Iterable[Value]) -> str:
    """Return a sentence to explain each mark that the values carry, each after a space."""
    marks = {mark for value in values if isinstance(value, Measured) for mark in value.marks}
    return "".join(f" A figure with {mark.sign} {mark.value[1]}." for mark in Mark if mark in marks)


def _three_digits(value: float) -> str:
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if not 1e-3 <= abs(value) < 1e7:
        return re.sub(r"\.?0*e\+?(-?)0?", r"e\1", f"{value:.2e}")
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def shown(value: Value) -> str:
    """Format a value for display, without its note."""
    if isinstance(value, Measured):
        return value.marked(_three_digits(value.value))
    if isinstance(value, float):
        return _three_digits(value)
    if isinstance(value, int):
        return f"{value:,}"
    return value or ""


def plain_number(value: float | Measured) -> str:
    """Format a number for a TSV file, with up to six significant digits and no commas."""
    if isinstance(value, Measured):
        return value.marked(plain_number(value.value))
    return str(value) if isinstance(value, int) else f"{value:.6g}"


def _latex_cell(value: Value) -> str:
    if isinstance(value, str):
        return latex_text(value)
    text = re.sub(r"(?<=\d)e(-?\d+)", r"$\\times 10^{\1}$", latex_text(shown(value)))
    if not isinstance(value, Measured):
        return text
    text = f"\\textbf{{{text}}}" if value.is_best else text
    return f"{text} {{\\scriptsize {latex_text(value.note)}}}" if value.note else text


def _is_figure(value: Value) -> bool:
    if isinstance(value, str):
        return bool(re.fullmatch(r"<[0-9.]+", value))
    return value is not None


Rows = Sequence[Sequence[Value]]


def _grouped(rows: Rows) -> list[list[Sequence[Value]]]:
    groups: list[list[Sequence[Value]]] = []
    for row in rows:
        if groups and groups[-1][0][0] == row[0]:
            groups[-1].append([None, *row[1:]])
        else:
            groups.append([row])
    return groups


@dataclass(frozen=True)
class Table:
    caption: str
    headings: Sequence[str]
    rows: Rows
    plain_rows: Rows | None = None
    """The rows for the TSV file, if they differ from `rows` by giving notes their own rows."""

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds any number."""
        return [
            any(_is_figure(row[column]) for row in self.rows)
            for column in range(len(self.headings))
        ]

    @property
    def groups(self) -> list[list[Sequence[Value]]]:
        """The runs of rows with the same first cell, which is blanked in all but the first."""
        return _grouped(self.rows)

    def _floats(self) -> Iterator[Rows]:
        """Yield the rows of each float. A group is split only if it is too long for one."""
        held: list[Sequence[Value]] = []
        most = max(_FEWEST_ROWS_PER_FLOAT, _LINES_PER_FLOAT - len(self.caption) // _CAPTION_WIDTH)
        for group in self.groups:
            if held and len(held) + len(group) > most:
                yield held
                held = []
            held += [[group[0][0], *row[1:]] for row in group]
            while len(held) > most:
                yield held[:most]
                held = held[most:]
        yield held

    def latex(self, name: str) -> str:
        """Return a LaTeX float labelled tab:NAME. A long table goes on in further floats."""
        caption = f"\\caption{{{latex_text(self.caption)}}}\n\\label{{tab:{name}}}"
        continued = f"Table~\\ref{{tab:{name}}}, continued\\par"
        floats = [
            self._latex_float(rows, continued if number else caption)
            for number, rows in enumerate(self._floats())
        ]
        return PREAMBLE + "\\clearpage\n".join(floats)

    def _latex_float(self, rows: Rows, caption: str) -> str:
        def line(row: Sequence[Value]) -> str:
            return " & ".join(map(_latex_cell, row)) + " \\\\\n"

        groups = _grouped(rows)
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        between = "\\addlinespace\n" if len(groups) < len(rows) else ""
        body = between.join("".join(map(line, group)) for group in groups)
        return (
            f"\\begin{{table}}[htbp]\n\\centering\\small\n{caption}\n\\smallskip\n"
            "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n"
            f"\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{line(self.headings)}\\midrule\n"
            f"{body}\\bottomrule\n\\end{{tabular}}}}\n\\end{{table}}\n"
        )
