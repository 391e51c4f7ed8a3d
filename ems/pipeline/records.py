"""Read the records of timed jobs, and decide whether they are still valid.

Snakemake keeps a result's provenance in the folder .snakemake, which a copy of the results may
lack. A record carries its own digests, so it can be checked against the config and the files
anywhere.
"""

import math
from functools import cache
from pathlib import Path

from ems.core.record import MEMORY_LIMIT, OK, TIME_LIMIT, Record, digest_of_file, read_record
from ems.io.tables import read_table
from ems.pipeline.plan import Sweep
from ems.pipeline.searches import Run, Search
from ems.planted.generator import planted_motif
from ems.trials.provenance import command_digest, fuzz_digest, solver_digest

_digest = cache(digest_of_file)


def read_records(search: Search, run: Run) -> list[Record]:
    """Return a record for each job of a run."""
    return [read_record(path) for path in search.records(run)]


def _would_end_otherwise(record: Record, sweep: Sweep) -> bool:
    """Return whether the current limits would let a stopped run go on, or stop a finished one."""
    limits = sweep.config["benchmark"]
    seconds, mb = (limits[key] or math.inf for key in ("time_limit_s", "memory_limit_mb"))
    if record.status == TIME_LIMIT:
        return seconds > (record.time_limit_s or record.seconds or 0)
    if record.status == MEMORY_LIMIT:
        return mb > (record.memory_limit_mb or record.max_rss_mb or 0)
    if (record.time_limit_s, record.memory_limit_mb) == (
        limits["time_limit_s"],
        limits["memory_limit_mb"],
    ):
        return False
    return (record.seconds or 0) > seconds or (record.max_rss_mb or 0) > mb


def is_stale(sweep: Sweep, search: Search, run: Run) -> bool:
    """Return whether a run that was made earlier must be made again."""
    if not Path(first := search.records(run)[0]).exists():
        return run.trial and Path(search.result(run)).exists()
    record = read_record(first)
    if run.trial:
        has_lost_motifs = record.status == OK and not Path(search.motifs(run)).exists()
        if has_lost_motifs or record.status == "skipped" or _would_end_otherwise(record, sweep):
            return True
    if not record.input_digest:
        # A record of format 1 has no digests, and its input named the planted motif, which an
        # outside program could have read.
        return run.is_outside
    sequences = search.plain_sequences if run.trial else search.sequences
    solver = sweep.solver_of(run)
    return (
        (Path(sequences).exists() and record.input_digest != _digest(sequences))
        or record.command_digest
        != command_digest(search.flags_of(run), solver.command if solver else "")
        or record.solver_digest != solver_digest(map(_digest, sweep.files_of(run)))
    )


def is_planted_otherwise(sweep: Sweep, search: Search) -> bool:
    """Return whether an instance on disk came from another seed, which its path does not show."""
    if not all(Path(path).exists() for path in search.truth):
        return False
    motif = planted_motif(search.options["l"], sweep.seed(search), search.options["alphabet"])
    return any(read_table(path)[0]["motif"] != motif for path in search.truth)


def is_fuzzed_otherwise(sweep: Sweep, name: str) -> bool:
    """Return whether a solver has changed since it was tested on small problems."""
    if not Path(path := sweep.fuzz_record(name)).exists():
        return False
    record, solver = read_record(path), sweep.solvers[name]
    digest = fuzz_digest(solver.command, solver.metric, solver.alphabets)
    now = digest, solver_digest(map(_digest, solver.files))
    return (record.command_digest, record.solver_digest) != now
