"""Test known motifs for enrichment in sequences, peaks or genes.

Similar matrices are grouped. Writes enriched.tsv, motifs.meme and report.html.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ems.cli import options as shared
from ems.cli.discover import add_contrast
from ems.cli.terminal import print_table, say

EXAMPLES = (
    "ems enrich peaks.bed --genome hg38.fa -o enriched",
    "ems enrich open.fa --control closed.fa --species mouse -o enriched",
    "ems enrich markers.tsv --genome mm39.fa --cluster cell_type -o enriched",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_contrast(parser, "matrices to test (default: JASPAR CORE for DNA)")
    shared.add(parser, *shared.READING, "--seed", "--threads")


def execute(options: Namespace) -> None:
    from ems.discovery.enrich import enrich_motifs
    from ems.discovery.output.folder import enrichment_folder
    from ems.io.tables import read_table

    names = ("control", "genome", "width", "known", "species", "strand", "alphabet", "seed")
    settings = shared.picked(options, *names, "mask_lowercase", "threads", "score", "cluster")
    genes = shared.picked(options, "annotation", "region", "promoter")
    enrich_motifs(options.file, options.output, **settings, **genes)
    if (folder := enrichment_folder(options.output)) != Path(options.output):
        say(f"{options.output} holds a discovery, so these results are in {folder}")
    rows = read_table(folder / "enriched.tsv")
    findings = [row for row in rows if row["status"] == "finding"]
    shown = ["name", "id", "case_share", "control_share", "enrichment", "group_evalue", "family"]
    if options.score is not None:
        shown.append("effect")
    if options.cluster is not None:
        shown.append("cluster")
    print_table([shown, *([row[column] for column in shown] for row in findings)])
    groups, report = {row["group"] for row in rows}, folder / "report.html"
    say(f"{len(findings)} of {len(groups):,} groups of similar motifs with E < 0.05; open {report}")
