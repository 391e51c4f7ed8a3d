"""Estimate how many motifs random sequences would have.

A search that finds far more than this has found something other than chance.
"""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, *shared.MOTIF, "-n", "-m", "--seed", "--threads")
    shared.add(parser, "--alphabet", default="dna", help="(default: dna)")


def execute(options: Namespace) -> None:
    from ems.chance.expectation import expected_motifs

    expectation = expected_motifs(**shared.picked(options, *shared.INSTANCE, "threads"))
    print("expected_motifs\tstandard_error")
    print(f"{expectation.motifs:.4g}\t{expectation.standard_error:.2g}")
