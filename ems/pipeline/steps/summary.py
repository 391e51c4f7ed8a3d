"""Collect all runs in summary.tsv, and report those that failed or gave a wrong answer."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ems.core.errors import EmsError
from ems.core.record import FAILED, WRONG
from ems.io.atomic import write_text
from ems.io.tables import as_text, tsv
from ems.pipeline.plan import Sweep, read_sweep
from ems.pipeline.results import Outcome, fuzz_records, outcomes

_COLUMNS = (
    *("l", "d", "replicate", "engine", "motifs", "planted_recovered", "seconds", "max_rss_mb"),
    *("search_seconds", "threads", "status", "chosen_engine", "instance", "sample"),
    *("cpu_seconds", "n", "m", "processor", "program", "reason", "missing", "extra", "compiled"),
    *("time_limit_s", "memory_limit_mb", "host", "started", "version", "commit"),
    *("input_digest", "command_digest", "solver_digest"),
)


def _row(outcome: Outcome) -> Iterator[object]:
    search, run, result, planted_recovered = outcome
    record = result.record
    values = (
        vars(record)
        | result._asdict()
        | {
            "l": search.options["l"],
            "d": search.options["d"],
            "engine": run.engine,
            "program": result.program.name,
            "planted_recovered": planted_recovered,
            "search_seconds": record.stats.get("search_seconds"),
            "chosen_engine": record.stats.get("engine"),
            "compiled": str(record.compiled).lower(),
            "instance": search.label,
            "sample": search.sample,
            "n": search.n if search.is_timed else None,
            "m": search.m if search.is_timed else None,
        }
    )
    for value in map(values.__getitem__, _COLUMNS):
        yield (
            as_text(" ".join(value.split()))
            if isinstance(value, str)
            else ""
            if value is None
            else value
        )


def summarise(*, settings: str, output: str) -> None:
    write_text(output, tsv([_COLUMNS, *map(_row, outcomes(read_sweep(settings)))]))


def faults(runs: Iterable[Outcome], status: str) -> dict[str, list[Outcome]]:
    """Return the runs with the given status, keyed by program name."""
    found: dict[str, list[Outcome]] = {}
    for outcome in runs:
        if outcome.result.record.status == status:
            found.setdefault(outcome.result.program.name, []).append(outcome)
    return found


def crashes(sweep: Sweep) -> Iterator[str]:
    """Yield a line for each program that crashed, but only once all runs have ended.

    The crash of an outside program does not stop a sweep.
    """
    if sweep.has_outside_programs and all(
        Path(file).exists()
        for search in sweep.searches.values()
        for file in [search.verified, *search.results]
    ):
        for name, (first, *others) in faults(outcomes(sweep), FAILED).items():
            runs = f" in {1 + len(others)} runs" if others else ""
            yield f"{name} failed{runs} ({first.result.record.reason}); see {first.log}"


def wrong_answers(sweep: Sweep, runs: Iterable[Outcome]) -> Iterator[str]:
    """Yield a line for each program that gave a wrong answer."""
    lines = {
        sweep.name_of(engine): f"on small problems: {record.reason}"
        for engine, record in fuzz_records(sweep).items()
        if record.status == WRONG
    }
    for name, found in faults(runs, WRONG).items():
        if own := [each for each in found if each.result.record.reason != lines.get(name)]:
            label, reason = own[0].search.label, own[0].result.record.reason
            lines[name] = f"in {len(own)} of its runs, first on {label}: {reason}"
    return (f"{name} is wrong {line}" for name, line in lines.items())


def require_right_answers(*, settings: str) -> None:
    """Fail if any program gave a wrong answer. The report has been written by now."""
    sweep = read_sweep(settings)
    if lines := list(wrong_answers(sweep, outcomes(sweep))):
        raise EmsError(f"verification failed: {'; '.join(lines)}; see {sweep.results}/report.html")
