"""The further tables of time and memory: beside the EMS2 paper's, by threads, and of all runs."""

from collections.abc import Iterable

from ems.report.sweep import ems2_paper
from ems.report.sweep.cells import (
    CPU_SECONDS,
    MEMORY,
    SEARCH_SECONDS,
    SECONDS,
    Cell,
    Cells,
    Program,
    programs_of,
    thread_times,
)
from ems.report.table import Mark, Measured, Table, Value, legend

_GIVEN_UP = Measured(ems2_paper.GIVEN_UP_SECONDS, frozenset({Mark.AT_LEAST}))
_HEADLINE = (("ems1", 1), ("ems2", 1), ("ems2p", 16))
"""The published columns that are shown beside ems if none of the paper's algorithms was run."""


def _legend(rows: Iterable[Iterable[Value]]) -> str:
    return legend(value for row in rows for value in row)


def _typical(group: dict[Program, Cell], engine: str, threads: int, column: str) -> Measured | None:
    cells = (cell for program, cell in group.items() if program[:2] == (engine, threads))
    return next((cell.typical(column) for cell in cells), None)


def _papers_name(engine: str, threads: int) -> str:
    return Program(engine, threads, engine.upper()).label


def _papers_cells(cells: Cells) -> Cells:
    return {instance: group for instance, group in cells.items() if instance.has_published_times}


def _beside_published(cells: Cells, fast: list[Program], source: str) -> Table:
    rows: list[list[Value]] = []
    for instance, group in cells.items():
        printed = dict(
            zip(ems2_paper.PROGRAMS, ems2_paper.SECONDS[instance.l, instance.d], strict=True)
        )
        ours = [_typical(group, *program[:2], SECONDS) for program in fast]
        if any(ours):
            rows.append(
                [instance.label, *ours, *(printed[each] or _GIVEN_UP for each in _HEADLINE)]
            )
    headings = [f"{each.label}, here" for each in fast]
    headings += [f"{_papers_name(*each)}, published" for each in _HEADLINE]
    caption = f"Seconds of the whole process, for n = 20 and m = 600. {source}"
    return Table(caption + _legend(rows), ["Instance", *headings], rows)


def paper_table(cells: Cells) -> Table:
    """Return our times beside Table 3 of the EMS2 paper, in full if its algorithms ran here."""
    cells, theirs = _papers_cells(cells), ems2_paper.PROGRAMS
    fast = [program for program in programs_of(cells) if program.engine == "auto"][-1:]
    source = (
        f"The published figures are theirs: Table 3 of {ems2_paper.CITATION}, measured on "
        f"{ems2_paper.MACHINE}. Ours are from another machine, so the ratio is no speed-up."
    )
    if not any(
        program.engine.removeprefix("peer-").startswith("ems") for program in programs_of(cells)
    ):
        return _beside_published(cells, fast, source)
    here = {
        "our code, here": [*theirs, *(each[:2] for each in fast)],
        "their code, here": [(f"peer-{engine}", threads) for engine, threads in theirs],
    }
    rows: list[list[Value]] = []
    for instance, group in cells.items():
        size = (instance.l, instance.d)
        printed: dict[tuple[str, str], list[Value]] = {
            ("time (s)", SECONDS): [time or _GIVEN_UP for time in ems2_paper.SECONDS[size]],
            ("memory (MB)", MEMORY): list(ems2_paper.MEGABYTES[size]),
        }
        for (measure, column), values in printed.items():
            by_source = {"published": values}
            for name, programs in here.items():
                by_source[name] = [_typical(group, *program, column) for program in programs]
            for name, figures in by_source.items():
                if any(figures):
                    blanks = [None] * (len(theirs) + len(fast) - len(figures))
                    rows.append([instance.label, measure, name, *figures, *blanks])
    names = [*(_papers_name(*each) for each in theirs), *(each.label for each in fast)]
    caption = f"The whole process, for n = 20 and m = 600. {source}"
    return Table(caption + _legend(rows), ["Instance", "Measure", "Source", *names], rows)


def threads_table(cells: Cells, setting: str) -> Table:
    rows: list[list[Value]] = []
    of_ems2p = {each.name for each in programs_of(cells) if each.engine in ("ems2p", "peer-ems2p")}
    for name, by_instance in thread_times(cells).items():
        for instance, times in by_instance.items():
            has_theirs = instance.is_the_papers and name in of_ems2p
            theirs = ems2_paper.thread_seconds(instance.l, instance.d) if has_theirs else {}
            fewest = min(times)
            for threads in sorted({*times, *theirs}):
                gain = their_gain = None
                if fewest in theirs and threads in theirs:
                    their_gain = theirs[fewest] / theirs[threads]
                if (time := times.get(threads)) and time.value:
                    gain = Measured(
                        times[fewest].value / time.value, times[fewest].marks | time.marks
                    )
                rows.append(
                    [
                        f"{name} on {instance.label}",
                        threads,
                        time,
                        gain,
                        theirs.get(threads),
                        their_gain,
                    ]
                )
    caption = (
        "Time by threads, and its speed-up over the fewest: of the search alone for ems, and of "
        f"the whole process for outside programs. {setting}"
    )
    headings = ["Run", "Threads", "Time (s)", "Speed-up"]
    if any(row[-1] for row in rows):
        caption += f" The published figures are those of EMS2P in {ems2_paper.CITATION}."
        headings += ["Published time (s)", "Published speed-up"]
    return Table(caption + _legend(rows), headings, [row[: len(headings)] for row in rows])


def runs_table(cells: Cells, setting: str) -> Table:
    columns: dict[str, list[Value]] = {}
    for instance, group in cells.items():
        for program, cell in group.items():
            whole = cell.spread(SECONDS) if len(cell.finished) > 1 else None
            chosen = {each.record.stats.get("engine", program.engine) for each in cell.finished}
            row: dict[str, Value] = {
                "Instance": instance.label,
                "Program": program.label,
                "Engine chosen": ", ".join(sorted(chosen - {program.engine})) or None,
                "Finished": f"{len(cell.finished)} of {len(cell.results)}",
                "Time (s)": cell.typical(SECONDS),
                "Least (s)": whole and whole.least,
                "Most (s)": whole and whole.most,
                "Search alone (s)": cell.typical(SEARCH_SECONDS),
                "Processor (s)": cell.typical(CPU_SECONDS),
                "Memory (MB)": cell.typical(MEMORY),
                "Status": cell.status,
            }
            for heading, value in row.items():
                columns.setdefault(heading, []).append(value)
    filled = {
        name: values for name, values in columns.items() if any(each is not None for each in values)
    }
    rows = list(zip(*filled.values(), strict=True))
    caption = (
        f"Medians over replicates. {setting} The search alone leaves out starting Python and "
        "reading the input. Processor time is summed over all threads and processes. A run of "
        "several jobs has the sum of their times, each with its own start-up."
    )
    return Table(caption + _legend(rows), list(filled), rows)
