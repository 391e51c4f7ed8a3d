"""Check motif lists with an independent matcher.

Fails if a listed motif does not occur often enough, if the planted motif is missing, or if
several lists differ.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.errors import EmsError, check_integer
from ems.io.atomic import check_outputs, write_text
from ems.io.tables import as_text, tsv


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file")
    parser.add_argument("lists", nargs="+", metavar="MOTIFS", help="outputs of `ems find`")
    shared.add(parser, *shared.MOTIF, *shared.READING, "--seed", "--output")
    parser.add_argument("--truth", metavar="TSV", help="the truth table of `ems plant`")
    parser.add_argument(
        "--sample",
        type=int,
        default=200,
        metavar="N",
        help="of a longer list, match this many motifs (default: 200)",
    )


def execute(options: Namespace) -> None:
    from ems.planted.verifier import check_list, failures, read_planted_motif

    check_integer("seed", options.seed, 0)
    check_outputs([options.output], [options.file, options.truth, *options.lists])
    check_integer("--sample", options.sample, 1)
    problem = shared.read_problem(options)
    planted = read_planted_motif(options.truth) if options.truth else None
    reports = [
        check_list(problem, path, planted, options.sample, options.seed) for path in options.lists
    ]
    if found := failures(options.lists, reports):
        raise EmsError("verification failed: " + "; ".join(found))
    rows = [
        (as_text(path), report.motifs, report.checked, "" if planted is None else "true")
        for path, report in zip(options.lists, reports, strict=True)
    ]
    write_text(options.output, tsv([("file", "motifs", "checked", "planted_recovered"), *rows]))
