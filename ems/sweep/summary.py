"""Verify the runs of a search, and gather all runs in summary.tsv."""

import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ems.cli import main
from ems.io.atomic import write_text
from ems.io.tables import as_text, tsv
from ems.io.text import PathLike, read_lines
from ems.sweep.plan import Sweep
from ems.sweep.searches import Run, Search

COLUMNS = (
    *("l", "d", "replicate", "engine", "motifs", "planted_recovered", "seconds", "max_rss_mb"),
    *("search_seconds", "threads", "status", "chosen_engine", "instance", "sample"),
)


def read_table(path: PathLike) -> list[dict[str, str]]:
    return list(csv.DictReader(read_lines(path), delimiter="\t", quoting=csv.QUOTE_NONE))


def verify(options_json: str, output: str, sequences: str, *results: str) -> None:
    """`ems verify` on the lists that exist: a trial that was stopped has none."""
    lists = [Path(r, "motifs.txt") if Path(r).is_dir() else Path(r) for r in results]
    finished = [str(path) for path in lists if path.exists()]
    if not finished:
        write_text(output, "file\tmotifs\tchecked\tplanted_recovered\n")
        return
    sys.exit(main(["verify", *json.loads(options_json), "-o", output, "--", sequences, *finished]))


def _row(search: Search, run: Run) -> dict[str, Any]:
    records = [json.loads(Path(path).read_text()) for path in search.records(run)]
    first = records[0]
    # Verification passed, so every list of this search has the same motifs.
    verdict = read_table(search.verified)[0] if first["status"] == "ok" else {}

    def total(field: str) -> float | str:
        values = [record[field] for record in records if field in record]
        return round(sum(values), 4) if values else ""

    return {
        "l": search.options["l"],
        "d": search.options["d"],
        "replicate": search.replicate,
        "engine": run.engine,
        "motifs": verdict.get("motifs", ""),
        "planted_recovered": verdict.get("planted_recovered", ""),
        "seconds": total("seconds"),
        "max_rss_mb": max(record.get("max_rss_mb", 0) for record in records) or "",
        "search_seconds": total("search_seconds"),
        "threads": first.get("threads", 1),
        "status": first["status"],
        "chosen_engine": first.get("engine", ""),
        "instance": as_text(search.label),
        "sample": as_text(search.sample),
    }


def summary_rows(sweep: Sweep) -> Iterator[dict[str, Any]]:
    for search in sweep.searches.values():
        yield from (_row(search, run) for run in search.runs.values())


def summarise(config_json: str, output: str) -> None:
    rows = summary_rows(Sweep(json.loads(config_json)))
    write_text(output, tsv([COLUMNS, *([row[column] for column in COLUMNS] for row in rows)]))
