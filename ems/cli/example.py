"""Write simulated peaks, genes and a reporter assay to try ems on.

The files are genome.fa and peaks.narrowPeak. Most peaks hold a site like those of REST, whose two
halves lie at varying distances, and some hold one like those of FOXA1. Four more files divide the
peaks among the samples of a study. genes.txt lists targets of FOXA1 among the genes of genes.gtf,
and reporter.tsv has sequences with an activity each.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ems.cli.terminal import say
from ems.core.errors import EmsError
from ems.io.atomic import check_outputs, write_text

EXAMPLES = (
    "ems example demo",
    "ems discover demo/peaks.narrowPeak --genome demo/genome.fa -o found",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="folder for the files")


def _holds(path: Path, text: str) -> bool:
    return path.stat().st_size == len(text) and path.read_bytes() == text.encode()


def execute(options: Namespace) -> None:
    from ems.planted.experiment import simulate_experiment

    files = {Path(options.folder, name): text for name, text in simulate_experiment().items()}
    check_outputs([*files], [])
    for path, text in files.items():
        if path.exists() and not _holds(path, text):
            raise EmsError(f"{path} exists already, and is not the example's; name another folder")
    for path, text in files.items():
        write_text(path, text)
    say(f"wrote {', '.join(path.name for path in files)} in {options.folder}")
