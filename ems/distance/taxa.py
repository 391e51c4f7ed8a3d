"""The genomes to compare: the records of one file, or one file each."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ems.core import limits
from ems.core.alphabet import Alphabet
from ems.core.errors import EmsError, some_names
from ems.core.sequences import Sequences
from ems.distance.lengths import Genome
from ems.io.reader import Namer, Source, read_sequences, source_name
from ems.io.text import file_stem


class Taxa(NamedTuple):
    names: list[str]
    genomes: list[Genome]
    alphabet: Alphabet


def read_together(
    sources: Sequence[Source], alphabet: str | None, mask_lowercase: bool
) -> list[Sequences]:
    sets, letters = [], 0
    for source in sources:
        sets.append(read_sequences(source, alphabet, mask_lowercase))
        if sets[-1].alphabet.size != sets[0].alphabet.size:
            raise EmsError(
                f"input {len(sets)} ({source_name(source)}) reads as {sets[-1].alphabet.name} and "
                f"the first as {sets[0].alphabet.name}; give --alphabet"
            )
        letters += int(sets[-1].lengths.sum())
        if letters > limits.TEXT_CHARACTERS:
            raise EmsError(
                f"over the limit of {limits.TEXT_CHARACTERS:,} letters in all; give fewer files"
            )
    return sets


def _distinguishing_folders(paths: list[str]) -> list[str]:
    """Return each path's folders, without the leading and trailing ones that all paths share."""
    folders = [list(Path(os.path.abspath(path)).parent.parts) for path in paths]  # noqa: PTH100
    for end in (0, -1):
        while all(folders) and len({parts[end] for parts in folders}) == 1:
            for parts in folders:
                del parts[end]
    return ["_".join(parts) for parts in folders]


def _file_names(paths: list[str]) -> list[str]:
    """Return a taxon name for each file: its stem, or its folders if other files share the stem.

    Assemblers give all their outputs the same file name.
    """
    stems = list(map(file_stem, paths))
    names = list(stems)
    for stem in (stem for stem, count in Counter(stems).items() if count > 1):
        group = [i for i, each in enumerate(stems) if each == stem]
        for i, folder in zip(
            group, _distinguishing_folders([paths[i] for i in group]), strict=True
        ):
            names[i] = folder or stem
    counts = Counter(names)
    return [
        n if counts[n] == 1 or n == s else f"{n}_{s}" for n, s in zip(names, stems, strict=True)
    ]


def read_taxa(sources: Sequence[Source], alphabet: str | None, mask_lowercase: bool) -> Taxa:
    sets = read_together(sources, alphabet, mask_lowercase)
    if len(sets) > 1:
        namer = Namer()
        stems = _file_names(list(map(source_name, sources)))
        names = [namer.name(re.sub(r"\s+", "_", stem)) for stem in stems]
        namer.report("the files")
        taxa = Taxa(names, [each.codes for each in sets], sets[0].alphabet)
    else:
        taxa = Taxa(sets[0].names, [[codes] for codes in sets[0].codes], sets[0].alphabet)
        if empty := [
            n for n, codes in zip(taxa.names, sets[0].codes, strict=True) if not len(codes)
        ]:
            raise EmsError(
                f"{source_name(sources[0])}: empty records have no distance; "
                f"remove {some_names(empty)}"
            )
    if len(taxa.names) < 2:
        raise EmsError(
            f"{source_name(sources[0])}: one sequence has no distances; give two or more"
        )
    if len(taxa.names) > limits.TAXA:
        raise EmsError(
            f"{len(taxa.names):,} taxa are over the limit of {limits.TAXA:,}; give fewer"
        )
    return taxa
