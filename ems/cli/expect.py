"""Estimate how many motifs random sequences would have.

If a search finds far more motifs than this, chance alone does not explain them.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.io.atomic import check_outputs, write_text

EXAMPLES = ("ems expect -l 12 -d 3 -n 20 -m 600",)


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, *shared.MOTIF, "-n", "-m", "--seed", "--threads", "--output")
    shared.add(parser, "--alphabet", default="dna", help="(default: dna)")


def execute(options: Namespace) -> None:
    from ems.search.chance.expectation import expected_motifs

    check_outputs([options.output], [])
    expectation = expected_motifs(**shared.picked(options, *shared.INSTANCE, "threads"))
    figures = f"{expectation.motifs:.4g}\t{expectation.standard_error:.2g}"
    write_text(options.output, f"expected_motifs\tstandard_error\n{figures}\n")
