"""List the sites of known motifs.

One row a site: of overlapping alignments, only the best is listed. Input of any size streams.
"""

from argparse import ArgumentParser, Namespace
from itertools import chain

from ems.cli import options as shared
from ems.cli.terminal import say
from ems.core.errors import EmsError
from ems.io.atomic import atomic_output, check_outputs


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "file")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--motif", action="append", metavar="M", help="may have IUPAC codes; may be repeated"
    )
    source.add_argument(
        "--motifs", metavar="LIST", help="a file with one motif a line, or discover's motifs.tsv"
    )
    shared.add(parser, "-d", required=False, help="edits allowed (default: as discover chose)")
    shared.add(
        parser, "--strand", action=shared.Noted, help="(default: as discover had it, else forward)"
    )
    parser.set_defaults(noted=())
    shared.add(parser, "--metric", *shared.READING, "--output", "--threads")
    parser.add_argument(
        "--keep-lowercase", action="store_true", help="do not mask it, even if discover did"
    )
    parser.add_argument(
        "--format", choices=("tsv", "bed"), help="(default: bed if OUT ends in .bed, else tsv)"
    )


def execute(options: Namespace) -> None:
    from ems.models.saved import MotifSet
    from ems.sites.motif_file import read_motif_file
    from ems.sites.rows import bed_line, table_header, table_line
    from ems.sites.scan import scan_records, string_motifs

    check_outputs([options.output], [options.file, options.motifs])
    if options.motif and options.d is None:
        raise EmsError("--motif needs -d, the number of edits allowed; -d 0 finds exact copies")
    wanted = (
        MotifSet(string_motifs(options.motif, options.d, options.metric))
        if options.motif
        else read_motif_file(options.motifs, options.d)
    )
    masked_before = wanted.mask_lowercase and not options.keep_lowercase
    if masked_before and not options.mask_lowercase:
        say("lowercase letters are masked, as they were in discovery; --keep-lowercase scans them")
    as_bed = shared.wants_format(options, "bed")
    found = scan_records(
        options.file,
        [m.without_indels() if options.metric == "hamming" else m for m in wanted.motifs],
        strand=options.strand if "strand" in options.noted else wanted.strand,
        mask_lowercase=options.mask_lowercase or masked_before,
        placing=as_bed,
        **shared.picked(options, "alphabet", "threads"),
    )
    first = next(found, None)  # Bad input should fail before the header is printed.
    with atomic_output(options.output) as file:
        file.write(b"" if as_bed else table_header(wanted.scored).encode())
        for record, site in chain([first] if first else [], found):
            line = bed_line(site, record.region) if as_bed else table_line(site, wanted.scored)
            file.write(line.encode())
    if first is None:
        say("no site found; try a larger d or --strand both")
