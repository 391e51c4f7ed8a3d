"""Test your own solver on many small problems.

Each problem has many motifs. If the solver's list differs from ours, the problem is shrunk and
printed as FASTA, the missing and extra motifs are named, and the exit status is 1.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.cli.terminal import say
from ems.core.errors import EmsError, check_integer

EXAMPLES = ("ems fuzz './solver {input} {l} {d}' --metric hamming",)
_MOST_QUORUM = 100
"""The largest --quorum that is accepted, as a number of sequences."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "command",
        metavar="COMMAND",
        help="in quotes; {input}, {l}, {d}, {quorum} and {threads} are filled in. It prints the "
        "motifs, or writes them to {output}",
    )
    shared.add(parser, "--metric")
    shared.add(parser, "--alphabet", default="dna", help="(default: dna)")
    shared.add(
        parser, "--quorum", help="a count or a percentage (default: all, or any for {quorum})"
    )
    shared.add(parser, "-l", required=False, nargs="+", help="(default: 4 to 8; proteins 3 and 4)")
    shared.add(parser, "-d", required=False, nargs="+", help="(default: 1 and 2)")
    parser.add_argument("--cases", type=int, default=200, metavar="N", help="(default: 200)")
    parser.add_argument(
        "--time-limit", type=float, default=10, metavar="S", help="for each case (default: 10 s)"
    )
    shared.add(parser, "--threads", default=1, help="for {threads} (default: 1)")
    shared.add(parser, "--seed")


def execute(options: Namespace) -> None:
    from ems.cli.terminal import progress_bar
    from ems.core.quorum import parse_quorum
    from ems.trials.fuzz import Fuzzer
    from ems.trials.solver import check_command

    check_command(options.command, "the solver")
    for name, least in (("cases", 1), ("threads", 1), ("seed", 0)):
        check_integer(f"--{name}", getattr(options, name), least)
    if not options.time_limit > 0:
        raise EmsError(f"--time-limit is {options.time_limit:g}; give some seconds above 0")
    parse_quorum(options.quorum, _MOST_QUORUM, "sequences at most")
    settings = shared.picked(
        options, "command", "metric", "alphabet", "quorum", "threads", "time_limit"
    )
    fuzzer = Fuzzer(**settings, lengths=options.l or (), edits=options.d or ())
    with progress_bar("testing") as progress:
        count, fault = fuzzer.first_fault(options.seed, options.cases, progress=progress)
    if not fault:
        say(f"the solver listed the right motifs in all {count:,} cases")
        return
    fault = fuzzer.shrunk(fault)
    print(fault.case.fasta(), end="", flush=True)
    for line in fault.listing():
        say(line)
    raise EmsError(f"case {count:,}, shrunk: {fault.status}: {fault.summary}")
