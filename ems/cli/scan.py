"""List the sites of strings, patterns, PWMs or discovered motifs.

Prints one row per site. Of overlapping alignments, only the best is listed. The input is streamed,
so it can be of any size.
"""

import re
from argparse import ArgumentParser, Namespace
from functools import partial
from itertools import chain
from pathlib import Path

from ems.cli import options as shared
from ems.cli.terminal import say
from ems.core.errors import EmsError
from ems.io.atomic import atomic_output, check_outputs

EXAMPLES = (
    "ems scan genome.fa --motifs found/motifs.tsv -o sites.bed",
    "ems scan genome.fa --motifs guides.txt -d 3 --pam NGG",
)


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--motif",
        action="append",
        metavar="M",
        help="a string, which may have IUPAC codes, or a pattern such as 'C-x(2,4)-[LIV]', "
        "'C.{2,4}[LIV]' or 'CCG[0,3]TA'; may be repeated",
    )
    source.add_argument(
        "--motifs",
        metavar="FILE",
        help="strings as a list, FASTA or a table; matrices in MEME, JASPAR, HOMER, TRANSFAC or "
        "plain format; discover's motifs.tsv; or `jaspar` or `jaspar:CTCF` for default matrices",
    )
    shared.add(parser, "-d", required=False, help="edits allowed in the site of a string")
    parser.add_argument(
        "--pvalue",
        type=float,
        metavar="P",
        help="largest p-value of a site (default: 1e-4 for a matrix; a discovered profile "
        "keeps its own threshold)",
    )
    parser.add_argument(
        "--gc", type=float, help="GC fraction of the background of matrices (default: 0.5)"
    )
    parser.add_argument(
        "--background",
        metavar="B",
        help="frequencies for matrices, in place of --gc: `even` (default), `input`, `motifs` "
        "for those that a MEME file states, or a list or file like 'A 0.3 C 0.2 G 0.2 T 0.3'",
    )
    shared.add(
        parser,
        "--strand",
        default=None,
        help="(default: forward for strings; both for DNA with matrices or a PAM; for discovered "
        "motifs, the strands of discovery)",
    )
    shared.add(parser, "--all-motifs", help="also scan for discover's non-significant candidates")
    parser.add_argument("--all", action="store_true", help="also list sites that overlap")
    parser.add_argument("--circular", action="store_true", help="also look across the origin")
    parser.add_argument(
        "--pam",
        help="a PAM, such as NGG, that must adjoin each site; give guides without them",
    )
    parser.add_argument(
        "--pam-side",
        type=int,
        choices=(3, 5),
        help="the guide's end that has the PAM (default: 3, or 5 for a PAM like Cas12a's TTTV)",
    )
    shared.add(parser, "--metric", *shared.PEAKS, *shared.GENES, *shared.READING)
    shared.add(parser, "--output", "--threads")
    parser.add_argument(
        "--keep-lowercase",
        action="store_true",
        help="scan lowercase bases, even if discover masked them",
    )
    parser.add_argument(
        "--format", choices=("tsv", "bed"), help="(default: bed if OUT ends in .bed, else tsv)"
    )


def execute(options: Namespace) -> None:
    from ems.models.catalogue import MODELS
    from ems.models.pattern.motif import is_pattern
    from ems.sites.api import string_set
    from ems.sites.request import ScanRequest, plan_scan
    from ems.sites.rows import SiteTable, bed_lines
    from ems.sites.scan import run_scan

    check_outputs(
        [options.output], [options.file, options.motifs, options.genome, options.annotation]
    )
    if options.d is None and not all(map(is_pattern, options.motif or ())):
        raise EmsError("--motif needs -d, the number of edits allowed; -d 0 finds exact copies")
    if (
        options.motifs
        and re.fullmatch("(?!JASPAR$)[A-Z]+", options.motifs)
        and not Path(options.motifs).exists()
    ):
        raise EmsError(f"{options.motifs}: no such file; for the string itself, write --motif")
    if options.motif and (options.pvalue or options.gc or options.background):
        raise EmsError("--pvalue, --gc and --background are for matrices; leave them out")
    options.overlapping = options.all
    options.mask_lowercase = options.mask_lowercase or (False if options.keep_lowercase else None)
    request, given = ScanRequest(**shared.picked(options, *ScanRequest._fields)), options.motifs
    if options.motif:
        request, given = request._replace(d=None), string_set(options.motif, options.d or 0)
    source, genes, scan = plan_scan(options.file, given, request)
    wanted = scan.motifs
    if wanted.mask_lowercase and not options.mask_lowercase:
        say("lowercase bases are masked, as they were in discovery; --keep-lowercase scans them")
    as_bed = shared.wants_format(options, "bed")
    labels = max(map(len, wanted.labels), default=0)
    table = SiteTable(wanted.scored, labels, bool(options.genome), genes)
    render = partial(bed_lines, seen=set()) if as_bed else table.lines
    found = run_scan(source, scan, render, placing=as_bed)
    first = next(found, [])  # Bad input should fail before the header is printed.
    with atomic_output(options.output) as file:
        for lines in chain([[] if as_bed else [table.header], first], found):
            file.write("".join(lines).encode(errors="replace"))
    if not first:
        looser = MODELS[wanted.motifs[0].kind].looser
        if scan.motifs.strand == "forward":
            looser += ", or for DNA --strand both"
        say(f"no site found; try {looser}")
