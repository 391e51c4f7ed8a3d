"""List every (l,d) motif.

Prints each string of length l that is within d edits of a substring of every sequence (or of a
quorum of them), sorted and one per line.
"""

import json
import re
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from ems.cli import options as shared
from ems.cli.terminal import progress_bar, say
from ems.core import units
from ems.core.machine import thread_count
from ems.io.atomic import check_outputs, is_stream, write_text
from ems.io.room import disk_room
from ems.io.shard_labels import drop_label, write_label
from ems.search.engines import CHOICES

EXAMPLES = ("ems find promoters.fa -l 12 -d 2 --quorum 50% --strand both",)


def _shard(text: str) -> tuple[int, int]:
    parts = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not parts or not 1 <= int(parts[1]) <= int(parts[2]):
        raise ArgumentTypeError(f"{text!r} is not I/N with I from 1 to N, such as 3/8")
    return int(parts[1]), int(parts[2])


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(
        parser,
        "file",
        *shared.MOTIF,
        *shared.PEAKS,
        *shared.READING,
        "--output",
        "--count",
        "--threads",
    )
    parser.add_argument(
        "--engine", choices=CHOICES, default="auto", help="all give the same output (default: auto)"
    )
    parser.add_argument(
        "--shard",
        type=_shard,
        default=(1, 1),
        metavar="I/N",
        help="do part I of N; `ems merge` unites the parts",
    )
    parser.add_argument(
        "--estimate",
        action="store_true",
        help="print the engine and the expected time, memory and motifs, without searching",
    )
    shared.add(parser, "--force")
    shared.add(
        parser, "--stats", help="record the engine, threads, motif count and search time here"
    )


def _label(options: Namespace, search: dict[str, str] | None) -> None:
    if search is None or options.count:
        drop_label(options.output)
    elif is_stream(options.output):
        say("write shards with -o, so that `ems merge` can check that it has them all")
    else:
        write_label(options.output, options.shard[0], options.shard[1], search)


def execute(options: Namespace) -> None:
    check_outputs([options.output, options.stats], [options.file, options.genome])
    threads = thread_count(options.threads)
    problem = shared.read_problem(options)

    from ems.io.motifs import write_motifs
    from ems.kernels.jit import has_compiled
    from ems.kernels.threads import Shard
    from ems.search import planner
    from ems.search.plan import Run
    from ems.search.shards import describe_search
    from ems.search.warmup import warm_up

    run = Run(threads, Shard(*options.shard))
    if options.stats:
        warm_up(options.engine)
    started = time.perf_counter()
    plan = planner.make_plan(problem, options.engine)
    if options.estimate:
        motifs = planner.expected_motifs(problem, plan) / run.shard.total
        print(f"engine   {plan.engine}" + (f" ({plan.settings})" if plan.settings else ""))
        print(
            f"time     {units.duration(planner.printed_seconds(plan, run))} on {threads} thread(s)"
        )
        print(f"memory   {units.size(planner.expected_bytes(problem, plan, run))}")
        print(f"motifs   {units.rough(motifs) if motifs else 'few or none (none in a sample)'}")
        return
    room = None if options.count else disk_room(options.output, problem.l + 1)
    planner.vet(problem, plan, run, room, options.force)
    with progress_bar("searching") as progress:
        blocks = plan.search(run._replace(progress=progress))
        count = write_motifs(blocks, problem.alphabet, options.output, options.count)
    _label(options, describe_search(problem, plan) if run.shard.total > 1 else None)
    if options.stats:
        seconds = time.perf_counter() - started
        stats = {
            "engine": plan.engine,
            "threads": threads if plan.parallel else 1,
            "motifs": count,
            "search_seconds": round(seconds, 4),
            "compiled": has_compiled(),
        }
        write_text(options.stats, json.dumps(stats) + "\n")
    if not count and run.shard.total == 1:
        say("no motif found; try a larger d, a smaller l, a lower --quorum or --strand both")
