"""Draw sequence logos as PDF, SVG or PNG."""

from argparse import ArgumentParser, Namespace

from ems.cli import options as shared
from ems.core.errors import EmsError
from ems.io.atomic import atomic_output, check_outputs, ending

EXAMPLES = ("ems logo found/motifs.tsv -o logos.pdf", "ems logo jaspar:CTCF -o ctcf.svg")
_FILE_TYPES = ("pdf", "svg", "png")
_MOST_IN_A_PICTURE = 100
"""The maximum number of logos in an SVG or PNG file, which has no pages."""


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file", help="matrices, strings, patterns, or discover's motifs.tsv")
    shared.add(parser, "--output", required=True, help="the picture: a .pdf, .svg or .png file")
    shared.add(parser, "--alphabet")


def execute(options: Namespace) -> None:
    if (file_type := ending(options.output)) not in _FILE_TYPES:
        raise EmsError(f"{options.output}: the ending gives the format; use .pdf, .svg or .png")
    check_outputs([options.output], [options.file])

    from ems.report.logo import Logo, Mark, logo_svg
    from ems.sites.shapes import read_drawn

    logos = [
        Logo(
            matrix.frequencies,
            matrix.alphabet,
            [Mark(gap.start, gap.end, gap.caption) for gap in gaps if gap.caption],
            sites,
            title=" ".join(dict.fromkeys(filter(None, [matrix.name, matrix.identifier])))[:80],
        )
        for matrix, gaps, sites in read_drawn(options.file, options.alphabet)
    ]
    if file_type != "pdf" and len(logos) > _MOST_IN_A_PICTURE:
        raise EmsError(
            f"{len(logos):,} logos are more than the {_MOST_IN_A_PICTURE} that fit in one picture; "
            "write a PDF, which has pages"
        )
    if file_type == "svg":
        picture = logo_svg(*logos)
    else:
        from ems.report.logo_sheet import logo_sheet

        picture = logo_sheet(logos, file_type)
    with atomic_output(options.output) as file:
        file.write(picture)
