"""Combine the job records of each run with the verdict on its answer, into one result."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ems.core.record import OK, UNVERIFIED, WRONG, Record, read_record
from ems.io.tables import from_text, read_table
from ems.pipeline.plan import Sweep
from ems.pipeline.records import read_records
from ems.pipeline.searches import SOLVER, Run, Search
from ems.report.sweep.cells import Program, Result


class Outcome(NamedTuple):
    search: Search
    run: Run
    result: Result
    planted_recovered: str

    @property
    def log(self) -> str:
        return f"{self.search.folder}/logs/{self.run.name}{'.trial' * self.run.trial}.log"


def _joined(records: list[Record]) -> Record:
    """Return one record for a run of several jobs, with their total times and peak memory."""
    if len(records) == 1:
        return records[0]

    def distinct(field: str) -> str:
        return "; ".join(dict.fromkeys(filter(None, (getattr(each, field) for each in records))))

    def total(values: list[float | None]) -> float | None:
        return round(sum(filter(None, values)), 4) if any(values) else None

    alone = total([each.stats.get("search_seconds") for each in records])
    return replace(
        records[0],
        seconds=total([each.seconds for each in records]),
        cpu_seconds=total([each.cpu_seconds for each in records]),
        max_rss_mb=max(each.max_rss_mb or 0 for each in records),
        compiled=any(each.compiled for each in records),
        started=min(each.started for each in records),
        stats=records[0].stats | ({"search_seconds": alone} if alone else {}),
        host=distinct("host"),
        processor=distinct("processor"),
        commit=distinct("commit"),
        libraries=distinct("libraries"),
    )


def fuzz_records(sweep: Sweep) -> dict[str, Record]:
    """Return the record of each solver's fuzz test, keyed by engine name."""
    paths = {SOLVER + name: sweep.fuzz_record(name) for name in sweep.fuzzed}
    return {engine: read_record(path) for engine, path in paths.items() if Path(path).exists()}


def _verdict(search: Search, run: Run, rows: list[dict[str, str]]) -> dict[str, str]:
    """Return a run's row of verified.tsv, or an empty row.

    Only the end of the path is matched, because the results folder may have been renamed.
    """
    ending = search.motifs(run).removeprefix(search.folder)
    return next((row for row in rows if from_text(row["file"]).endswith(ending)), {})


def _checked(
    record: Record, verdict: dict[str, str], is_exact: bool, fuzzed: Record | None
) -> Record:
    """Return an outside program's record, marked wrong or unverified if its answer is so."""
    if record.status != OK:
        return record
    if is_exact and verdict.get("fault"):
        return replace(record, status=WRONG, reason=from_text(verdict["fault"]))
    if fuzzed and fuzzed.status == WRONG:
        return replace(record, status=WRONG, reason=f"on small problems: {fuzzed.reason}")
    return record if verdict.get("missing") else replace(record, status=UNVERIFIED)


def outcomes(sweep: Sweep) -> Iterator[Outcome]:
    """Yield every run of a sweep, in the order of the config."""
    fuzzed = fuzz_records(sweep)
    for search in sweep.searches.values():
        rows = read_table(search.verified)
        for run in search.runs.values():
            record, solver = _joined(read_records(search, run)), sweep.solver_of(run)
            verdict = _verdict(search, run, rows) if record.status == OK else {}
            is_exact = solver is None or solver.is_exact
            if run.is_outside:
                record = _checked(record, verdict, is_exact, fuzzed.get(run.engine))
            program = Program(run.engine, record.threads, sweep.name_of(run.engine), is_exact)
            counts = (
                int(cell) if (cell := verdict.get(key)) else None
                for key in ("motifs", "missing", "extra")
            )
            result = Result(program, search.replicate, record, *counts)
            yield Outcome(search, run, result, verdict.get("planted_recovered", ""))
