"""The lines of a GTF or GFF3 file.

A human annotation has three million lines, of which one in fifty is a gene. So the wanted kinds of
line are picked out with numpy, and the others are never split. General parsers take minutes.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from ems.core.errors import EmsError
from ems.io.genes.genbank import gff3_blocks, is_genbank
from ems.io.text import PathLike, display_name, read_blocks

TRANSCRIPTS = ("RNA", "transcript")
_GENE_KEYS = ("geneID", "locus_tag", "ID", "gene_name")
_COLUMNS = 9
_LONGEST_CHROMOSOME = 1 << 36
_GFF3_PAIR = re.compile(r"\s*([^=;\s]+)=([^;]*)")
_GTF_PAIR = re.compile(r'\s*([^\s;]+) +("[^"]*"|[^;]*)')
_IS_GFF3 = re.compile(r"\s*[^=;\s]+=")


@cache
def _finder(key: str) -> re.Pattern[str]:
    """Return a regex for an attribute. It starts with the key and looks behind, which is faster."""
    return re.compile(rf'{key}(?<![^;\s]{key})(?:=([^;]*)| +"([^"]*)"| +([^\s;]+)\s*(?:;|$))')


class Feature(NamedTuple):
    """One line of an annotation. Positions are 0-based and half-open."""

    chromosome: str
    kind: str
    start: int
    end: int
    reverse: bool
    attributes: str

    def get(self, key: str) -> str:
        """Return one attribute as it is written, or nothing."""
        found = key in self.attributes and _finder(key).search(self.attributes)
        return (found[found.lastindex or 0]).strip() if found else ""

    @property
    def owners(self) -> list[str]:
        """The ids of the feature's parents in GFF3, or else that of its gene."""
        if parents := self.get("Parent"):
            return parents.split(",")
        return [self.get("gene_id") or next(filter(None, map(self.get, _GENE_KEYS)), "")]

    def all_attributes(self) -> dict[str, list[str]]:
        """Return the values of each key. GFF3 lists them with commas, and GTF repeats the key."""
        values: dict[str, list[str]] = {}
        if _IS_GFF3.match(self.attributes):
            for key, listed in _GFF3_PAIR.findall(self.attributes):
                values.setdefault(key, []).extend(map(unquote, listed.strip().split(",")))
        else:
            for key, value in _GTF_PAIR.findall(self.attributes):
                values.setdefault(key, []).append(value.strip('" '))
        return values


def _whole_lines(path: PathLike) -> Iterator[str]:
    """Yield blocks of whole lines. A GenBank file comes as the lines of GFF3."""
    if is_genbank(path):
        yield from gff3_blocks(path)
        return
    rest = ""
    for block in read_blocks(path, bounded=False):
        text, _, rest = (rest + block).rpartition("\n")
        # GFF3 may end with the genome itself.
        if "#" in text and (fasta := text.find("##FASTA")) >= 0:
            yield text[:fasta]
            return
        if len(rest) > 2 * len(block) > 2 * len(text) and "\t" not in rest:
            return  # Such as a genome with no line ends.
        yield text
    yield rest


def _lines_with(text: str, endings: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield the start and the cells of each line whose type has one of these endings."""
    characters = np.frombuffer(f"\n{text}\n\n\n".encode("ascii", "replace"), np.uint8)
    marks = np.flatnonzero(characters <= ord("\n"))  # Tabs and line feeds.
    feeds = np.flatnonzero(characters[marks] == ord("\n"))[:-2]
    type_ends, is_wanted = marks[feeds[:-1] + 3], np.zeros(len(feeds) - 1, bool)
    for ending in endings:
        tails = characters.take(type_ends[:, None] + np.arange(-len(ending), 0), mode="clip")
        is_wanted |= tails.view(f"S{len(ending)}")[:, 0] == ending.encode()
    starts, stops = marks[feeds[:-1][is_wanted]], marks[feeds[1:][is_wanted]] - 1
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        if len(cells := text[start:stop].split("\t")) > 2 and text[start] != "#":
            yield start, cells


def _line_before(text: str, start: int) -> list[str]:
    return text[text.rfind("\n", 0, max(0, start - 1)) + 1 : start].rstrip().split("\t")


def _feature(cells: list[str]) -> Feature | None:
    span = _span(cells[3], cells[4]) if len(cells) >= _COLUMNS else None
    return span and Feature(cells[0], cells[2], *span, cells[6] == "-", cells[8])


def read_features(
    path: PathLike, endings: Sequence[str], last_rows: bool = False
) -> Iterator[Feature]:
    """Yield the stranded features whose type has one of these endings, as ncRNA_gene has gene.

    With `last_rows`, the row before each gene comes too, and the last of each block.
    """
    for number, text in enumerate(_whole_lines(path)):
        gene_starts = [len(text)]
        for start, cells in _lines_with(text, endings):
            if (feature := _feature(cells)) is None:
                earlier = sum(each.count("\n") + 1 for each in islice(_whole_lines(path), number))
                line = earlier + text.count("\n", 0, start) + 1
                raise EmsError(
                    f"{display_name(path)}, line {line}: a feature needs nine columns, with a "
                    "start and then an end, both from 1; correct it, or download the file again"
                )
            if cells[6] in ("+", "-") or cells[2] == "region":
                yield feature
            if cells[2].endswith("gene"):
                gene_starts.append(start)
        for start in gene_starts if last_rows else ():
            last = _feature(_line_before(text, start))
            if last and not last.kind.endswith(("gene", *TRANSCRIPTS)):
                yield last


def _span(start: str, end: str) -> tuple[int, int] | None:
    try:
        first, last = int(start), int(end)
    except ValueError:
        return None
    return (first - 1, last) if 0 < first <= last < _LONGEST_CHROMOSOME else None
