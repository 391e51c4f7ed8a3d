"""Discover enriched motifs in sequences, peaks or genes.

Needs no l, d or quorum. Writes motifs.tsv, sites.tsv, report.html and more.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ems.cli import options as shared
from ems.cli.terminal import print_table, progress_bar, say
from ems.core.errors import some_names

if TYPE_CHECKING:
    from ems.discovery.inputs.read import Input

EXAMPLES = (
    "ems discover peaks.bed --genome hg38.fa -o found",
    "ems discover genes.txt --genome genome.fa --annotation genes.gtf -o found",
    "ems discover promoters.fa --control others.fa -o found",
    "ems discover reporters.tsv --score activity -o found",
)


def add_contrast(parser: ArgumentParser, about_known: str) -> None:
    """Add the options that `ems discover` and `ems enrich` share."""
    shared.add(parser, "file")
    shared.add(parser, "--output", required=True, metavar="DIR", help="folder for the results")
    shared.add(parser, "--genome")
    shared.add(
        parser,
        "--width",
        help="bp to take around each peak's summit or middle, or `whole` (default: 200, "
        "or the usual length of longer peaks with no summits)",
    )
    shared.add(parser, "--summit", *shared.GENES)
    shared.add(
        parser,
        "--control",
        help="sequences, peaks or genes to compare with, or `shuffles` (default: for peaks, their "
        "flanks and matched genomic regions; for genes, the other genes; else shuffles)",
    )
    parser.add_argument(
        "--score",
        metavar="COLUMN",
        help="a number for each sequence or peak, in place of controls: its heading or number",
    )
    parser.add_argument(
        "--cluster",
        metavar="COLUMN",
        help="the same for each one's cluster, which is set against the rest",
    )
    parser.add_argument("--known", metavar="FILE", help=about_known)
    parser.add_argument(
        "--species",
        metavar="NAME",
        help="keep JASPAR to the group of a species, such as human, 'Mus musculus' or plants "
        "(default: that of a well-known genome, else all)",
    )
    shared.add(parser, "--strand", default=None, help="(default: both for DNA, else forward)")


def add_arguments(parser: ArgumentParser) -> None:
    add_contrast(
        parser,
        "matrices to name motifs after and to test, or `none` (default: JASPAR CORE for DNA)",
    )
    parser.add_argument(
        "--model",
        choices=("auto", "profile", "string"),
        default="auto",
        type=str.lower,
        help="a PWM that may have gaps, or a string with an edit budget (default: auto, "
        "whichever explains the sites better)",
    )
    shared.add(parser, "-l", required=False, nargs="+", help="motif lengths (default: chosen)")
    shared.add(
        parser, "-d", required=False, nargs="+", help="edits to allow; implies --model string"
    )
    parser.add_argument(
        "--max-motifs",
        type=int,
        default=30,
        metavar="N",
        help="the most to list, in all or for each cluster (default: 30)",
    )
    shared.add(
        parser,
        "--all-motifs",
        help="put non-significant candidates in sites.bed, matrix.tsv and the figures too",
    )
    shared.add(parser, "--metric", *shared.READING, "--seed", "--threads")


def _advice(options: Namespace, are_genes: bool) -> str:
    if options.score is not None:
        return "check the column, or try more sequences"
    if are_genes:
        return "try more genes, or another --promoter"
    if options.genome:
        return "check that the genome is the peaks' assembly, or try a larger --width"
    return "try shorter or more sequences"


def _short(table: list[list[str]], read: "Input") -> list[list[str]]:
    """Return the main columns of motifs.tsv, for a terminal, omitting any that are empty."""
    wanted = ["rank", "consensus" if read.sequences.alphabet.is_nucleic else "pattern"]
    wanted += ["known_as", "cluster", "support"]
    wanted += ["effect"] if read.comparison == "score" else ["control_support", "enrichment"]
    columns = [table[0].index(name) for name in (*wanted, "evalue")]
    filled = [column for column in columns if any(row[column] for row in table[1:])]
    return [[row[column] for column in filled] for row in table]


def execute(options: Namespace) -> None:
    from ems.discovery.api import discover
    from ems.discovery.inputs.read import Request
    from ems.discovery.output.files import motif_table
    from ems.enrichment.statistics import SIGNIFICANT

    request = Request(options.file, **shared.picked(options, *Request._fields[1:]))
    names = ("known", "model", "l", "d", "metric", "seed", "threads", "max_motifs", "species")
    with progress_bar("discovering") as progress:
        settings = shared.picked(options, *names, "all_motifs")
        discovery = discover(request, options.output, progress=progress, **settings)
    table = motif_table(discovery)
    print_table(_short(table, discovery.enrichment.input) if sys.stdout.isatty() else table)
    significant = sum(entry.motif.evalue < SIGNIFICANT for entry in discovery.entries)
    report = Path(options.output, "report.html")
    say(f"{significant} of {len(table) - 1} listed with E < {SIGNIFICANT}; open {report}")
    known = [row.motif.name for row in discovery.enrichment.rows if row.motif.status == "finding"]
    if not significant and known:
        say(f"no de novo motif is significant, but these known ones are: {some_names(known)}")
    elif not significant:
        say(f"nothing is significant; {_advice(options, discovery.enrichment.input.are_genes)}")
