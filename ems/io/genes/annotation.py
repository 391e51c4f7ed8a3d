"""The genes of an annotation, and how to find one by what a user calls it."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from ems.core.errors import EmsError
from ems.io.genes.loci import Locus, read_loci
from ems.io.source import is_path
from ems.io.text import PathLike, display_name

_IDENTIFIERS = ("gene_id", "geneID", "ID", "locus_tag")
_NAMES = ("gene_name", "gene", "gene_symbol", "symbol", "Name")
_ALIASES = ("Alias", "gene_synonym", "old_locus_tag", "Dbxref", "dbxref", "db_xref", "hgnc_id")
_DATABASES = ("GeneID:", "SGD:", "HGNC:H")
_BIOTYPES = ("gene_biotype", "gene_type", "biotype")
_PREFIX = re.compile(r"(?im)^(gene|transcript|rna)[:-]")
_VERSION = re.compile(r"(?m)\.(?<=\d{5}\.)\d+(_\d+)?$")
"""Only after a long number, since the worm's ZK637.1 and ZK637.2 are two genes."""
_MAY_HOLD_COPIES = re.compile(
    r"_alt\b|_fix\b|_hap\d|_PATCH|^CHR_H|^HSCHR|^N[TW]_|^(chr)?Y$|^NC_0000(24|87)\."
)
"""Alternate loci, patches and Y. A gene there is a second copy only if it also lies elsewhere."""


class Gene(NamedTuple):
    """One locus of a gene. Positions are 0-based and half-open."""

    key: str
    """The id by which the file's other lines refer to the gene. Its loci share it."""
    label: str
    chromosome: str
    start: int
    end: int
    reverse: bool
    tss: int
    biotype: str
    spellings: tuple[tuple[str, ...], ...]
    """Its identifiers, its names and its aliases."""


def _bare(identifier: str) -> str:
    return _VERSION.sub("", _PREFIX.sub("", identifier)).casefold()


def _gene(locus: Locus) -> Gene:
    key, feature, tss = locus
    attributes = feature.all_attributes()

    def values(keys: Iterable[str]) -> list[str]:
        return [value for key in keys for value in attributes.get(key, ()) if value]

    written = dict.fromkeys([*values(_IDENTIFIERS), unquote(key)])
    identifiers = [_PREFIX.sub("", each) for each in written]
    names, aliases = values(_NAMES), values(_ALIASES)
    aliases += [each.partition(":")[2] for each in aliases if each.startswith(_DATABASES)]
    kind = feature.kind if feature.kind.endswith(("gene", "tRNA", "rRNA", "ncRNA")) else ""
    return Gene(
        key=key,
        label="_".join((names + identifiers)[0].split()),
        chromosome=feature.chromosome,
        start=feature.start,
        end=feature.end,
        reverse=feature.reverse,
        tss=tss,
        biotype="".join(values(_BIOTYPES)[:1]) or kind,
        spellings=(tuple(identifiers), tuple(names), tuple(aliases)),
    )


class Annotation:
    """The genes of a GTF, GFF3 or GenBank file."""

    def __init__(self, path: PathLike) -> None:
        if not is_path(path):
            raise EmsError("an annotation is read from a GTF, GFF3 or GenBank file; give its path")
        if path == "-" or (Path(path).exists() and not Path(path).is_file()):
            raise EmsError(f"{path}: an annotation is read more than once; give a file")
        self.path, self.name = path, display_name(path)
        loci, self._transcripts, self.circles = read_loci(path)
        self.genes = [*map(_gene, loci)]
        if not self.genes:
            raise EmsError(
                f"{self.name}: no genes found; give a GenBank file, or a GTF or GFF3 file with "
                "tabs between its columns"
            )

    @cached_property
    def second_copies(self) -> set[Gene]:
        """The loci that repeat a gene of the primary assembly, as those of the PAR on Y do."""
        doubtful = {*filter(_MAY_HOLD_COPIES.search, {gene.chromosome for gene in self.genes})}
        primary = {gene.label for gene in self.genes if gene.chromosome not in doubtful}
        return {g for g in self.genes if g.chromosome in doubtful and g.label in primary}

    @cached_property
    def _indexes(self) -> list[dict[str, list[Gene]]]:
        """The genes by identifier, by identifier without its version, by name, and by alias."""
        indexes: list[dict[str, list[Gene]]] = [defaultdict(list) for _ in range(4)]
        for gene in self.genes:
            identifiers, names, aliases = gene.spellings
            unversioned = [_VERSION.sub("", identifier) for identifier in set(identifiers)]
            for index, words in zip(
                indexes, (identifiers, unversioned, names, aliases), strict=True
            ):
                for word in {word.casefold() for word in words}:
                    index[word].append(gene)
        return indexes

    @cached_property
    def _by_transcript(self) -> dict[str, list[str]]:
        """The keys of the genes, by transcript id without its version."""
        names = _bare("\n".join(self._transcripts)).split("\n")  # All at once, for speed.
        return dict(zip(names, self._transcripts.values(), strict=False))

    def _spelled(self, word: str) -> list[Gene]:
        folded = _PREFIX.sub("", word).casefold()
        keys = (folded, _VERSION.sub("", folded), folded, folded)
        return next(filter(None, map(dict.get, self._indexes, keys)), [])

    def find(self, word: str) -> list[Gene]:
        """Return the loci that a word can mean. With several keys among them, it is ambiguous."""
        found = self._spelled(word)
        if not found and word and "|" not in word:
            keys = self._by_transcript.get(_bare(word), ())
            found = [g for key in keys for g in self._spelled(unquote(key)) if g.key == key]
        elif not found and word:  # An id and a symbol, joined by a bar.
            return next(filter(None, map(self.find, word.split("|"))), [])
        if len(found) > 1:
            # In the fly, Dl and dl are two genes.
            found = [g for g in found if any(word in each for each in g.spellings)] or found
            found = [gene for gene in found if gene not in self.second_copies] or found
        return found
