"""The samples of a config, which are the user's own input files."""

import re
import unicodedata
import warnings
import zlib
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ems.core.errors import EmsError
from ems.core.sequences import Sequences
from ems.io import peaks
from ems.io.genes import holds_sequences
from ems.io.grid import read_grid
from ems.io.peaks import Width, with_genome
from ems.io.peaks.intervals import read_peaks
from ems.io.reader import read_sequences
from ems.io.source import Table
from ems.io.text import file_stem, read_lines, unpacked_size
from ems.pipeline.config import Config


@dataclass(frozen=True)
class Sample:
    name: str
    folder: str
    entry: Config

    @property
    def path(self) -> str:
        return existing_file(self.entry["path"], f"sample {self.name!r}")

    @property
    def reading_options(self) -> dict[str, Any]:
        keys = ("alphabet", "mask_lowercase", "sequence_column", "name_column", "width", "summit")
        options = {key: self.entry.get(key) for key in keys}
        if "genome" in self.entry:
            options["genome"] = existing_file(self.entry["genome"], f"the genome of {self.name!r}")
        elif "width" in self.entry:
            raise EmsError(f"config: sample {self.name!r}: a width is for peaks; add their genome")
        return options


def read_input(path: str, options: dict[str, Any]) -> Sequences:
    """Read sequences as a command would, given these options."""
    columns = {"sequences": options.get("sequence_column"), "names": options.get("name_column")}
    masked = bool(options.get("mask_lowercase"))
    cutting = (options.get(key) for key in ("genome", "width", "alphabet"))
    return read_sequences(
        with_genome(Table(path, **columns, summit=options.get("summit")), *cutting),
        options.get("alphabet"),
        masked,
    )


class Shape(NamedTuple):
    sequences: int
    longest: int
    alphabet: str


@cache
def _shape(path: str, options: tuple[tuple[str, Any], ...]) -> Shape:
    with warnings.catch_warnings(action="ignore"):  # The job itself warns.
        read = read_input(path, dict(options))
    return Shape(len(read), int(read.lengths.max()), read.alphabet.name)


def input_shape(path: str, options: dict[str, Any]) -> Shape:
    """Return a file's sequence count, maximum length and alphabet. The result is cached."""
    return _shape(path, tuple(options.items()))


def other_inputs(options: dict[str, Any]) -> list[str]:
    """Return the files that a command reads besides its sequences."""
    named = (options.get(key) for key in ("control", "genome", "known", "annotation"))
    return [file for file in named if file and Path(file).is_file()]


@cache
def _letters(path: str, genome: str | None, width: Width) -> int:
    if genome is None:
        return unpacked_size(path)
    with suppress(EmsError), warnings.catch_warnings(action="ignore"):  # The job reports these.
        lengths = [
            each.region.length for each in read_peaks(read_grid(Table(path)), False).intervals
        ]
        return width * len(lengths) if isinstance(width, int) else sum(max(200, n) for n in lengths)
    return unpacked_size(path)


def input_letters(path: str, options: dict[str, Any]) -> int:
    """Estimate the total length, in bp or residues, of a file of sequences or peaks."""
    return _letters(path, options.get("genome"), options.get("width"))


def existing_file(path: str, owner: str) -> str:
    """Return the path of a file that must exist, in a form that no command takes for an option."""
    file = Path(path).expanduser()
    if re.search("[{}]", path):
        raise EmsError(f"config: {owner}: Snakemake takes braces for wildcards; rename {path}")
    if re.search("<[^<>/]*>", path):
        raise EmsError(f"config: {owner}: Snakemake takes <...> for a variable; rename {path}")
    if not file.is_file():
        raise EmsError(f"config: {owner}: {path} is not a file; paths start at {Path.cwd()}")
    return str(file.absolute() if path.startswith("-") else file)


def _folder_name(name: str) -> str:
    return (
        re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", name)).strip("._-")[:60] or "sample"
    )


def _with_signs_spelled(name: str) -> str:
    """Return a folder name with + and - spelled out, for names such as Tp53+/+ or CD4-."""
    spelled = re.sub(r"-(?!\w)", "_minus_", name.replace("+", "_plus_"))
    return re.sub("_+", "_", _folder_name(spelled))


def is_empty(path: str) -> bool:
    """Return whether a file has nothing but blank lines and comments."""
    with suppress(EmsError, OSError):
        lines = (line.strip() for line in read_lines(Path(path).expanduser()))
        return not any(line and not line.startswith(("#", "track ")) for line in lines)
    return False


def holds_peaks(path: str) -> bool:
    with warnings.catch_warnings(action="ignore"):  # The job itself warns.
        return peaks.holds_peaks(Path(path).expanduser())


def _needs_a_genome(entry: Config, config: Config) -> bool:
    """Return whether a sample is peaks, an empty file, or a gene list with an annotation."""
    asked = entry["discover"] if isinstance(entry.get("discover"), dict) else {}
    is_annotated = "annotation" in asked or "annotation" in config
    if holds_peaks(entry["path"]) or is_empty(entry["path"]):
        return True
    return is_annotated and holds_genes(entry["path"])


def holds_genes(path: str) -> bool:
    """Return whether a file could be a gene list: a table of neither peaks nor sequences."""
    grid = peaks.preview(Path(path).expanduser())
    return grid is not None and not holds_peaks(path) and not holds_sequences(grid)


def read_samples(config: Config) -> dict[str, Sample]:
    """Return the samples, keyed by output folder. Folder names omit unsafe characters."""
    samples, taken = dict[str, Sample](), set[str]()
    names = [
        " ".join(str(entry.get("name", file_stem(entry["path"]))).split()) or "sample"
        for entry in config["samples"]
    ]
    sharing = Counter(_folder_name(name).lower() for name in set(names))
    for name, entry in zip(names, config["samples"], strict=True):
        is_shared = sharing[_folder_name(name).lower()] > 1
        plain = _with_signs_spelled(name) if is_shared else _folder_name(name)
        folder = f"{config['results']}/samples/{plain}"
        if "genome" in config and "genome" not in entry and _needs_a_genome(entry, config):
            entry = {**entry, "genome": config["genome"]}
        if folder.lower() in taken and all(name != other.name for other in samples.values()):
            folder += f"_{zlib.crc32(name.encode()):08x}"  # Such as A/B and A:B.
        if folder.lower() in taken:
            raise EmsError(f"config: two samples would share {folder}; give each its own `name`")
        taken.add(folder.lower())
        samples[folder] = Sample(name, folder, entry)
    return samples
