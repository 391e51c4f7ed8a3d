"""Track which files of an output folder ems wrote, and record the command that wrote them."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Integral
from pathlib import Path

from ems.core.flags import flags
from ems.discovery.inputs.read import Request
from ems.io.atomic import check_outputs, write_text
from ems.io.folder import FAILURE_FILE, RECORD, recorded_files, replace_results
from ems.io.source import described, is_path
from ems.io.text import PathLike
from ems.sites.motif_file import SAVED_FILE

FIGURES_FOLDER = "figures"
OF_DISCOVERY = re.compile(
    r"(motif\d+_(logo|position|ranking|indels|spacer\d+)|spacing\d+|clusters)"
)
"""The names of the figures of discovered motifs."""
OF_KNOWN_MOTIFS = re.compile(r"((known|depleted)\d+_(logo|ranking)|known_clusters)")
"""The names of the figures of known motifs. A figure that matches neither pattern is the user's."""

CLUSTERS_FILE = "clusters.tsv"
ENRICHMENT_FILES = ("enriched.tsv", "motifs.meme", "report.html")
_ONLY_OF_DISCOVERY = (SAVED_FILE, "motifs.tsv", "sites.tsv", "sites.bed", "spacing.tsv")
_UNRECORDED = (*_ONLY_OF_DISCOVERY, *ENRICHMENT_FILES)
"""The files of a discovery in a stored folder that has no record of its run."""
FILES = (*_UNRECORDED, "matrix.tsv")
_IN_MEMORY = "(given in Python)"
_BESIDE_A_DISCOVERY = "enrich"
_BEGINNINGS = {
    "motifs.tsv": b"rank\tmotif\tconsensus\t",
    "enriched.tsv": b"name\tid\tgroup\t",
    CLUSTERS_FILE: b"cluster\tname\teffect\t",
}
"""The first bytes of our tables, which identify them in a folder that has no record."""


def figure_files(figures: Mapping[str, bytes]) -> dict[str, str]:
    """Return each figure's SVG text, by its path within the report's folder."""
    return {f"{FIGURES_FOLDER}/{name}.svg": svg.decode() for name, svg in figures.items()}


def write_figures(folder: Path, figures: Mapping[str, bytes], *ours: re.Pattern[str]) -> None:
    """Write the figures as SVG, and delete earlier ones whose names match a pattern in `ours`."""
    for old in (folder / FIGURES_FOLDER).glob("*.svg"):
        if old.stem not in figures and any(names.fullmatch(old.stem) for names in ours):
            old.unlink()
    for name, text in figure_files(figures).items():
        write_text(folder / name, text)


def _is_our_name(name: str) -> bool:
    folder, _, file = name.rpartition("/")
    if folder == FIGURES_FOLDER and file.endswith(".svg"):
        kinds = (OF_DISCOVERY, OF_KNOWN_MOTIFS)
        return any(kind.fullmatch(file.removesuffix(".svg")) for kind in kinds)
    return name in (*FILES, CLUSTERS_FILE, FAILURE_FILE)


def _begins_as_ours(folder: Path, name: str) -> bool:
    with suppress(OSError), (folder / name).open("rb") as file:
        return file.read(len(_BEGINNINGS[name])) == _BEGINNINGS[name]
    return False


def _earlier_files(folder: Path) -> list[str]:
    """Return the files that the last run wrote. Other names in an edited record are ignored."""
    names = recorded_files(folder)
    if names is None:
        names = []
        if _begins_as_ours(folder, "motifs.tsv"):
            names += _UNRECORDED
        if _begins_as_ours(folder, "enriched.tsv"):
            names += ENRICHMENT_FILES
        if _begins_as_ours(folder, CLUSTERS_FILE):
            names.append(CLUSTERS_FILE)
        if names:  # In a folder that has never had a run, every figure is the user's.
            names += (f"{FIGURES_FOLDER}/{f.name}" for f in (folder / FIGURES_FOLDER).glob("*"))
    return [name for name in names if _is_our_name(name)]


def _stale_files(folder: Path) -> list[str]:
    """Return what the last run wrote, and what `ems enrich` has added to a discovery since."""
    if added := _earlier_files(folder / _BESIDE_A_DISCOVERY):
        added = [f"{_BESIDE_A_DISCOVERY}/{name}" for name in (*added, RECORD)]
    own = _earlier_files(folder)
    return own + added if set(own) & set(_ONLY_OF_DISCOVERY) else own


def enrichment_folder(output: PathLike) -> Path:
    """Return the folder that `ems enrich` writes to: a subfolder, if `output` holds a discovery."""
    folder = Path(output)
    left = {name for name in _earlier_files(folder) if (folder / name).exists()}
    if left.intersection(_ONLY_OF_DISCOVERY):
        return folder / _BESIDE_A_DISCOVERY
    return folder


def check_folder(
    output: PathLike | None, files: Iterable[str], request: Request, known: PathLike | None
) -> None:
    """Refuse an output folder that cannot be written, or where an input would be lost."""
    if output is None:
        return
    names = dict.fromkeys([*files, *_stale_files(Path(output))])
    if request.cluster is not None:
        names[CLUSTERS_FILE] = None
    inputs = (request.sequences, request.control, request.genome, request.annotation, known)
    check_outputs([Path(output, name) for name in names], [f for f in inputs if is_path(f)])


def _spelled(option: str, value: object) -> object:
    """Return a value as a command line would give it."""
    if option in ("l", "d") and isinstance(value, list | tuple | range):
        return list(value)
    if option == "promoter" and isinstance(value, tuple):
        return ",".join(map(str, value))
    return value if value is None or is_path(value) or isinstance(value, Integral) else _IN_MEMORY


def command_line(name: str, request: Request, **options: object) -> str:
    """Return the command that reproduces a run. Threads change no result, so they are left out."""
    given = request._asdict() | options
    table = described(given.pop("sequences"))
    given |= {
        "sequence_column": table.sequences,
        "name_column": table.names,
        "summit": table.summit,
    }
    words = flags({option: _spelled(option, value) for option, value in given.items()})
    return shlex.join(["ems", name, os.fspath(table) if is_path(table) else _IN_MEMORY, *words])


def write_folder(folder: Path, files: Mapping[str, str], command: str) -> None:
    """Write a run's files in place of all those of the run before, and record the command."""
    replace_results(folder, files, lambda: _stale_files(folder), command)
