"""A shard's label: a hidden file beside its motif list, which says what the list is a part of."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.io.atomic import is_stream, write_text
from ems.io.text import PathLike, read_blocks

_VERSION = 1


class Label(NamedTuple):
    part: int
    parts: int
    search: dict[str, str]
    """The settings that decide the motifs, or how they are divided among shards."""
    digest: str
    """The SHA-256 digest of the motif list."""


def label_path(motifs: PathLike) -> Path:
    return Path(motifs).with_name(f".{Path(motifs).name}.shard")


def is_label(path: PathLike) -> bool:
    return Path(path).match(".*.shard")


def _digest(motifs: PathLike) -> str:
    digest = hashlib.sha256()
    for block in read_blocks(motifs, bounded=False):
        digest.update(block.encode())
    return digest.hexdigest()


def write_label(motifs: PathLike, part: int, parts: int, search: dict[str, str]) -> None:
    label = Label(part, parts, search, _digest(motifs))
    write_text(label_path(motifs), json.dumps({"version": _VERSION, **label._asdict()}) + "\n")


def drop_label(motifs: PathLike | None) -> None:
    """Remove the label of a file that is no longer a shard."""
    if motifs is not None and not is_stream(motifs):
        label_path(motifs).unlink(missing_ok=True)


def read_label(motifs: PathLike) -> Label | None:
    """Return a shard's label, or None for a plain list."""
    if is_stream(motifs) or not Path(motifs).is_file() or not label_path(motifs).exists():
        return None
    remedy = f"run that shard again, or delete {label_path(motifs)} to use it as a plain list"
    try:
        stored = json.loads(label_path(motifs).read_text(encoding="utf-8"))
        label = Label(
            int(stored["part"]), int(stored["parts"]), dict(stored["search"]), stored["digest"]
        )
        if stored["version"] != _VERSION or not 1 <= label.part <= label.parts:
            raise ValueError
    except (KeyError, OverflowError, RecursionError, TypeError, ValueError):
        raise EmsError(f"{motifs}: its label is damaged, or from a later ems; {remedy}") from None
    if label.digest != _digest(motifs):
        raise EmsError(
            f"{motifs}: shard {label.part}/{label.parts} was cut off or changed; {remedy}"
        )
    return label
