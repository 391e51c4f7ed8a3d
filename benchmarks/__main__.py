"""Measure the figures of docs/performance.md, and write them as one table."""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import calibration, problem_map
from benchmarks.cases import CASES_FILE, Case, read_cases
from benchmarks.harness import COLUMNS, Harness
from benchmarks.peers import PEERS
from benchmarks.runs import export_commit
from ems.core.errors import EmsError, EmsWarning, check_choice, check_integer
from ems.io.atomic import check_outputs, write_text
from ems.io.tables import tsv
from ems.report.machine import describe_machine


def _parse(arguments: list[str]) -> Namespace:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help="(default: all but map and shapes)"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="cases with this in their name")
    parser.add_argument("--data", type=Path, metavar="DIR", help="holds the public data files")
    parser.add_argument("--peer", action="append", default=[], metavar="NAME=PATH")
    parser.add_argument("--against", action="append", default=[], metavar="COMMIT")
    parser.add_argument("--repeats", type=int, default=3, help="of a run under 20 s (default: 3)")
    parser.add_argument("--seed", type=int, default=1, help="of groups map and shapes (default: 1)")
    parser.add_argument("--problems", type=int, default=150, help="in those two (default: 150)")
    parser.add_argument("--cases", type=Path, default=CASES_FILE, metavar="YAML")
    parser.add_argument("-o", "--output", type=Path, default="results/benchmark/figures.tsv")
    return parser.parse_args(arguments)


def _chosen_cases(options: Namespace) -> list[Case]:
    cases = read_cases(options.cases)
    groups = dict.fromkeys([*(case.group for case in cases), problem_map.GROUP, calibration.GROUP])
    for group in options.groups:
        check_choice("the group", group, groups)
    if problem_map.GROUP in options.groups:
        cases += problem_map.draw_cases(options.seed, options.problems)
    cases = [
        c for c in cases if c.group in (options.groups or [c.group]) and options.only in c.name
    ]
    if not cases and calibration.GROUP not in options.groups:
        raise EmsError(f"no case has {options.only!r} in its name; see {options.cases}")
    return cases


def _peers(pairs: list[str]) -> dict[str, Path]:
    """Return the paths of the peers that exist. Cases for the others are reported as skipped."""
    paths = {name: Path(path).expanduser() for name, _, path in (p.partition("=") for p in pairs)}
    for name in paths:
        check_choice("the peer", name, PEERS)
    return {name: path.absolute() for name, path in paths.items() if path.is_file()}


def run(options: Namespace) -> int:
    check_integer("--repeats", options.repeats, 0)
    check_outputs([options.output], [options.cases])
    cases, peers, rows = _chosen_cases(options), _peers(options.peer), []
    with TemporaryDirectory() as scratch:
        exports = enumerate(options.against)
        commits = {commit: export_commit(commit, Path(scratch, str(i))) for i, commit in exports}
        harness = Harness(options.output.parent, options.data, peers, commits, options.repeats)
        table = "".join(f"# {name}: {value}\n" for name, value in describe_machine().items())
        table += tsv([COLUMNS])
        print(table, end="")
        found = [harness.rows(case) for case in cases]
        if calibration.GROUP in options.groups:
            found.append(calibration.rows(options.seed, options.problems))
        for row in chain(*found):
            rows.append(row)
            line = tsv([[row.get(column, "") for column in COLUMNS]])
            print(line, end="", flush=True)
            # After every row, so that an interrupted run keeps what it has measured.
            write_text(options.output, table := table + line)
    summary = "".join(f"# {line}\n" for line in problem_map.worst_ratios(rows))
    print(summary, end="")
    write_text(options.output, table + summary)
    return int(any(row.get("verdict", "")[:1].isupper() for row in rows))


def main(arguments: list[str]) -> int:
    try:
        with warnings.catch_warnings(action="ignore", category=EmsWarning):
            return run(_parse(arguments))
    except EmsError as error:
        print(f"ems: error: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
