"""The main table of a sweep, which compares the programs side by side."""

from collections.abc import Iterator

from ems.report.sweep.cells import MEMORY, SECONDS, Cell, Cells, Program, Spread, programs_of
from ems.report.table import Mark, Measured, Table, Value, legend, shown

_DISQUALIFYING = {Mark.AT_LEAST, Mark.INCOMPLETE, Mark.UNVERIFIED}
"""The marks that bar a time from being shown as the best."""
Row = tuple[str, dict[Program, Value]]


def choose_baseline(cells: Cells, engine: str | None) -> Program | None:
    """Return `engine` at its fewest threads, or else the slowest exact program in total."""
    programs = programs_of(cells)
    if engine is not None:
        return next((program for program in programs if program.engine == engine), None)

    def total(program: Program) -> float:
        times = (group[program].typical(SECONDS) for group in cells.values() if program in group)
        return sum(time.value for time in times if time)

    return max((each for each in programs if each.is_exact), key=total, default=None)


def _range(spread: Spread | None) -> str:
    if spread is None or spread.least == spread.most:
        return ""
    return f"{shown(spread.least)}\N{EN DASH}{shown(spread.most)}"


def _fault(cell: Cell) -> str:
    """Return the text that is shown instead of a time, for a program that has none."""
    if not cell.is_wrong:
        return f"{cell.status} ({cell.count})" if len(cell.results) > 1 else cell.status
    missing = sum(each.missing or 0 for each in cell.results)
    extra = sum(each.extra or 0 for each in cell.results)
    if missing + extra:
        return f"wrong: {missing:,} missing, {extra:,} extra"
    return "wrong on small problems" if cell.failed_fuzzing else "wrong"


def _time(cell: Cell, rivals: list[Cell]) -> Value:
    """Return a cell's time with its range and count, marked best if no exact rival is faster."""
    if (time := cell.typical(SECONDS)) is None:
        return _fault(cell)
    note = ", ".join(filter(None, [_range(cell.spread(SECONDS)), cell.count]))
    others = (each.typical(SECONDS) for each in rivals if each.program.is_exact)
    is_fastest = bool(rivals) and all(time.value <= each.value for each in others if each)
    is_best = is_fastest and cell.program.is_exact and not time.marks & _DISQUALIFYING
    return time._replace(note=f"({note})", is_best=is_best)


def _accuracy(cell: Cell, errors: str) -> Value:
    """Return an inexact program's recall, given `missing`, or its precision, given `extra`."""
    compared = [each for each in cell.finished if each.missing is not None]
    true = sum((each.motifs or 0) - (each.extra or 0) for each in compared)
    total = true + sum(getattr(each, errors) for each in compared)
    return true / total if total else None


def _ends(measure: str, spreads: dict[Program, Spread | None]) -> Iterator[Row]:
    known = {program: spread for program, spread in spreads.items() if spread}
    yield f"{measure}, least", {program: spread.least for program, spread in known.items()}
    yield f"{measure}, most", {program: spread.most for program, spread in known.items()}


def _rows(group: dict[Program, Cell], baseline: Program | None) -> Iterator[tuple[Row, list[Row]]]:
    """Yield each row of one instance, with the extra rows that hold its notes in the TSV file."""
    cells = group.items()
    times = {
        p: _time(cell, [each for each in group.values() if each is not cell]) for p, cell in cells
    }
    finished: Row = (
        "finished",
        {p: f"{len(cell.finished)} of {len(cell.results)}" for p, cell in cells},
    )
    spreads = {program: cell.spread(SECONDS) for program, cell in cells}
    yield ("time (s)", times), [*_ends("time (s)", spreads), finished]
    if baseline is not None and baseline in group:
        gains = {
            p: gain
            for p, cell in cells
            if p != baseline and (gain := cell.speed_up(group[baseline]))
        }
        noted: dict[Program, Value] = {baseline: Measured(1)}
        for program, (ratio, spread) in gains.items():
            noted[program] = ratio._replace(note=f"({_range(spread)})" if _range(spread) else "")
        if gains:
            yield ("speed-up", noted), [*_ends("speed-up", {p: gains[p][1] for p in gains})]
    yield ("memory (MB)", {program: cell.typical(MEMORY) for program, cell in cells}), []
    for measure, errors in (("recall", "missing"), ("precision", "extra")):
        if inexact := {p: _accuracy(cell, errors) for p, cell in cells if not p.is_exact}:
            yield (measure, inexact), []


def comparison_table(cells: Cells, baseline: Program | None, setting: str) -> Table:
    """Return a table of instances by programs, laid out as Table 3 of the EMS2 paper."""
    programs, rows, plain_rows = programs_of(cells), [], []
    for instance, group in cells.items():
        for row, more in _rows(group, baseline):
            lines: list[list[Value]] = [
                [instance.label, measure, *map(values.get, programs)]
                for measure, values in (row, *more)
            ]
            rows.append(lines[0])
            plain_rows += lines
    values = [value for row in rows for value in row]
    is_replicated = any(
        len(cell.results) > 1 for group in cells.values() for cell in group.values()
    )
    caption = "Time and peak memory of the whole process"
    if is_replicated:
        caption += ", as medians over replicates. The parentheses have the range of those that "
        caption += "finished, and their count."
    else:
        caption += ", from one run each. The parentheses say whether it finished."
    caption += f" {setting}"
    if any(isinstance(value, Measured) and value.is_best for value in values):
        caption += " The fastest exact program is in bold."
    if baseline and "speed-up" in values:
        caption += (
            f" A speed-up is the time of {baseline.label} over the program's own on the same input"
        )
        caption += ", as the median and the range of those ratios." if is_replicated else "."
    if inexact := [program.label for program in programs if not program.is_exact]:
        caption += (
            f" Not exact: {', '.join(inexact)}. Recall and precision are over all replicates."
        )
    headings = ["Instance", "Measure", *(each.label for each in programs)]
    return Table(caption + legend(values), headings, rows, plain_rows)
