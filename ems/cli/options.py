"""Options that several commands share, so that each has one name and one meaning."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from ems.core.errors import EmsError
from ems.io.atomic import ending
from ems.io.text import read_lines

if TYPE_CHECKING:
    from ems.core.problem import Problem
    from ems.core.sequences import Sequences

_OPTIONS: dict[str, dict[str, Any]] = {
    "file": {
        "metavar": "FILE",
        "help": "FASTA, FASTQ, GenBank, an alignment, a table or a list; may be compressed; "
        "- is standard input",
    },
    "-l": {"type": int, "required": True, "help": "motif length, 1 to 32"},
    "-d": {"type": int, "required": True, "help": "edits allowed in an occurrence, below l"},
    "-n": {"type": int, "default": 20, "help": "number of sequences (default: 20)"},
    "-m": {"type": int, "default": 600, "help": "length of each sequence (default: 600)"},
    "--quorum": {
        "metavar": "Q",
        "help": "sequences that must hold a motif, such as 12 or 20%% (default: all)",
    },
    "--strand": {
        "choices": ("forward", "both"),
        "default": "forward",
        "help": "whether reverse complements count (default: %(default)s)",
    },
    "--metric": {
        "choices": ("edit", "hamming"),
        "default": "edit",
        "help": "hamming allows substitutions only (default: edit)",
    },
    "--stats": {"metavar": "JSON"},
    "--alphabet": {"choices": ("dna", "rna", "protein"), "help": "(default: detected)"},
    "--mask-lowercase": {
        "action": "store_true",
        "help": "treat soft-masked (lowercase) bases as N",
    },
    "--sequence-column": {
        "metavar": "C",
        "help": "of a table: its heading or number (default: detected)",
    },
    "--name-column": {"metavar": "C", "help": "the same for the sequences' names"},
    "--genome": {"help": "FASTA or 2bit; FILE is then peaks, as BED, narrowPeak, GFF or a table"},
    "--annotation": {
        "metavar": "GTF",
        "help": "GTF, GFF3 or GenBank; FILE may then be a list or table of genes, and every site "
        "gets its nearest gene",
    },
    "--region": {
        "metavar": "R",
        "help": "of each gene: promoter (default), or as RNA 5utr, 3utr or introns",
    },
    "--promoter": {
        "metavar": "UP[,DOWN]",
        "help": "bp upstream and downstream of the TSS, such as 500,100 (default: by the "
        "genome's gene density)",
    },
    "--width": {
        "metavar": "W",
        "help": "bp to take around each peak's summit or middle, or `whole` (default: whole)",
    },
    "--summit": {
        "metavar": "C",
        "help": "the peaks' column of summits, by heading or number, or `none` (default: that of "
        "the file's format)",
    },
    "--control": {
        "metavar": "FILE",
        "help": "sequences or peaks to compare with, or `shuffles` (default: for peaks, matched "
        "genomic regions; else shuffles)",
    },
    "--seed": {"type": int, "default": 1, "help": "seed of all random choices (default: 1)"},
    "--count": {"action": "store_true", "help": "print only the number of motifs"},
    "--files-from": {"metavar": "LIST", "help": "a file that names more inputs, one a line"},
    "--all-motifs": {"action": "store_true"},
    "--partial": {"action": "store_true"},
    "--force": {"action": "store_true", "help": "run even if the job looks hopeless"},
    "--threads": {"type": int, "metavar": "T", "help": "(default: the cores available)"},
    "--output": {"metavar": "OUT", "help": "file to write (default: standard output)"},
}
_SHORT_NAMES = {"--threads": "-t", "--output": "-o"}

READING = ("--alphabet", "--mask-lowercase", "--sequence-column", "--name-column")
PEAKS = ("--genome", "--width", "--summit")
GENES = ("--annotation", "--region", "--promoter")
MOTIF = ("-l", "-d", "--quorum", "--strand", "--metric")
INSTANCE = ("l", "d", "n", "m", "seed", "quorum", "strand", "metric", "alphabet")


def add(parser: ArgumentParser, *names: str, **overrides: Any) -> None:
    for name in names:
        short = [_SHORT_NAMES[name]] if name in _SHORT_NAMES else []
        folding = {"type": str.lower} if "choices" in _OPTIONS[name] else {}
        parser.add_argument(*short, name, **{**folding, **_OPTIONS[name], **overrides})


def add_comparison(parser: ArgumentParser) -> None:
    """Add the options of `ems distance` and `ems lcs`."""
    parser.add_argument("-k", type=int, required=True, help="mismatches allowed in a match")
    parser.add_argument(
        "--engine",
        choices=("auto", "quadratic", "suffix"),
        default="auto",
        help="all give the same output (default: auto)",
    )
    add(parser, *READING, "--output", "--threads", "--force")


def attach_columns(options: Namespace) -> None:
    """Make each sequence file a `Table` with the columns that were asked for, if any were."""
    keys = {"sequences": "sequence_column", "names": "name_column", "summit": "summit"}
    columns = {column: getattr(options, key, None) for column, key in keys.items()}
    if all(value is None for value in columns.values()):
        return
    from ems.io.source import Table

    for key in ("file", "control", "a", "b"):
        if isinstance(given := getattr(options, key, None), list):
            setattr(options, key, [Table(path, **columns) for path in given])
        elif given is not None:
            setattr(options, key, Table(given, **columns))


def all_files(given: list[str], options: Namespace) -> list[str]:
    """Return the files on the command line, followed by those that --files-from lists."""
    listed = read_lines(options.files_from) if options.files_from else ()
    if not (files := [*given, *(line for line in listed if line.strip())]):
        raise EmsError("no input was named; give files, or a list of them with --files-from")
    return files


def picked(options: Namespace, *names: str) -> dict[str, Any]:
    """Return some options as keyword arguments."""
    return {name: getattr(options, name) for name in names}


def wants_format(options: Namespace, name: str) -> bool:
    """Return whether a format is asked for, by --format or else by the output's name."""
    return name == (options.format or ending(options.output))


def source(options: Namespace) -> Any:
    """Return the input file, which is read as peaks if --genome is given."""
    from ems.io.peaks import with_genome

    genome, width = (getattr(options, key, None) for key in ("genome", "width"))
    return with_genome(options.file, genome, width, options.alphabet)


def read_input(options: Namespace) -> "Sequences":
    from ems.io.reader import read_sequences

    return read_sequences(source(options), options.alphabet, options.mask_lowercase)


def read_problem(options: Namespace) -> "Problem":
    from ems.core.problem import check_size, pose

    check_size(options.l, options.d)
    sequences = read_input(options)
    return pose(sequences, options.l, options.d, options.quorum, options.strand, options.metric)
