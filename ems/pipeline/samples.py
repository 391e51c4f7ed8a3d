"""The user's own files, as the config names them."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ems.core.errors import EmsError
from ems.core.sequences import Sequences
from ems.io.formats.columns import Table
from ems.io.reader import read_sequences
from ems.io.text import file_stem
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
        keys = ("alphabet", "mask_lowercase", "sequence_column", "name_column")
        return {key: self.entry.get(key) for key in keys}


def read_input(path: str, options: dict[str, Any]) -> Sequences:
    """As a command would, given these options."""
    columns = {"sequences": options.get("sequence_column"), "names": options.get("name_column")}
    masked = bool(options.get("mask_lowercase"))
    return read_sequences(Table(path, **columns), options.get("alphabet"), masked)


def existing_file(path: str, owner: str) -> str:
    """Also keeps a name that starts with a dash from being taken for an option."""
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


def read_samples(config: Config) -> dict[str, Sample]:
    """By folder. A name keeps its spelling in reports, and only its plain characters in paths."""
    samples: dict[str, Sample] = {}
    for entry in config["samples"]:
        name = " ".join(str(entry.get("name", file_stem(entry["path"]))).split()) or "sample"
        folder = f"{config['results']}/samples/{_folder_name(name)}"
        if folder.lower() in map(str.lower, samples):
            raise EmsError(f"config: two samples would share {folder}; give each its own `name`")
        samples[folder] = Sample(name, folder, entry)
    return samples
