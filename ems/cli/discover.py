"""Rank the enriched motifs of sequences or peaks, with names, sites and logos.

Needs no l, d or quorum. Writes motifs.tsv, sites.tsv, report.html and more.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ems.cli import options as shared
from ems.cli.terminal import print_table, progress_bar, say

EXAMPLES = (
    "ems discover peaks.bed --genome hg38.fa -o found",
    "ems discover genes.txt --genome genome.fa --annotation genes.gtf -o found",
    "ems discover promoters.fa --control others.fa -o found",
    "ems discover reporters.tsv --score activity -o found",
)


def add_contrast(parser: ArgumentParser, about_known: str) -> None:
    """Add the options that `ems enrich` has too."""
    shared.add(parser, "file")
    shared.add(parser, "--output", required=True, metavar="DIR", help="folder for the results")
    shared.add(parser, "--genome")
    shared.add(
        parser,
        "--width",
        help="letters to take around each peak's summit or middle, or `whole` (default: 200, "
        "or the usual length of longer peaks with no summits)",
    )
    shared.add(parser, "--summit", *shared.GENES)
    shared.add(
        parser,
        "--control",
        help="sequences, peaks or genes to compare with, or `shuffles` (default: for peaks, their "
        "flanks and matched places in the genome; for genes, the other genes; else shuffles)",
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
        help="letter frequencies by position, or a string with an edit budget (default: auto, "
        "whichever explains the sites better)",
    )
    shared.add(parser, "-l", required=False, nargs="+", help="motif lengths (default: chosen)")
    shared.add(
        parser, "-d", required=False, nargs="+", help="edits to allow; implies --model string"
    )
    parser.add_argument(
        "--max-motifs", type=int, default=30, metavar="N", help="the most to list (default: 30)"
    )
    shared.add(parser, "--metric", *shared.READING, "--seed", "--threads")


def _advice(options: Namespace, are_genes: bool) -> str:
    if options.score is not None:
        return "try the known motifs in the report, which need less evidence"
    if are_genes:
        return "try more genes, another --promoter, or the known motifs in the report"
    if options.genome:
        return "check that the genome is the peaks' assembly, or try a larger --width"
    return "try shorter or more sequences"


def execute(options: Namespace) -> None:
    from ems.discovery.api import discover
    from ems.discovery.inputs.read import Request
    from ems.discovery.output.files import motif_table
    from ems.enrichment.statistics import SIGNIFICANT

    request = Request(options.file, **shared.picked(options, *Request._fields[1:]))
    names = ("known", "model", "l", "d", "metric", "seed", "threads", "max_motifs", "species")
    with progress_bar("discovering") as progress:
        settings = shared.picked(options, *names)
        discovery = discover(request, options.output, progress=progress, **settings)
    print_table(table := motif_table(discovery))
    real = sum(entry.motif.evalue < SIGNIFICANT for entry in discovery.entries)
    report = Path(options.output, "report.html")
    say(f"{real} of {len(table) - 1} listed with E < {SIGNIFICANT}; open {report}")
    if not real:
        say(f"nothing is significant; {_advice(options, discovery.enrichment.input.are_genes)}")
