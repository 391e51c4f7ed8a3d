"""From the rows of an annotation to loci: the stretches of a strand that each gene occupies.

gene rows        one locus for each id; in GFF3, rows that share an ID are parts of one feature
no gene row      its transcripts, or else its exons, are joined wherever they overlap
TSS              that of the canonical transcript if the file marks one, or else the 5' end
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ems.io.genes.features import TRANSCRIPTS, Feature, read_features
from ems.io.text import PathLike

_PARTS = ("exon", "CDS")
_CANONICAL = ("MANE_Select", "MANE Select", "Ensembl_canonical", "RefSeq Select")
"""The tags of a gene's representative transcript, in order of preference."""

_GeneStrand = tuple[str, str, bool]
"""A gene's id, a chromosome, and whether the strand is the reverse one."""


class Locus(NamedTuple):
    """One copy of a gene."""

    key: str
    """The id by which the file's other rows refer to the gene."""
    feature: Feature
    """The gene's first row, widened to span the locus."""
    tss: int


class Loci(NamedTuple):
    """What an annotation holds."""

    loci: list[Locus]
    transcripts: dict[str, list[str]]
    """The keys of each transcript's genes, by its id."""
    circles: dict[str, int]
    """The length of each circular chromosome."""


def _five_prime_end(feature: Feature) -> int:
    return feature.end - 1 if feature.reverse else feature.start


def _rank(transcript: Feature) -> int:
    ranks = (rank for rank, tag in enumerate(_CANONICAL) if tag in transcript.attributes)
    return next(ranks, len(_CANONICAL))


def _widened(feature: Feature, other: Feature) -> Feature:
    if feature.start <= other.start and other.end <= feature.end:
        return feature
    return feature._replace(start=min(feature.start, other.start), end=max(feature.end, other.end))


def _joined(rows: list[Feature], are_parts: bool, circumference: int) -> list[Feature]:
    """Return a feature for each group of rows that overlap, or one for all the parts of a gene."""
    rows = sorted(rows, key=lambda row: row.start)
    if rows[1:] and rows[0].start == 0 and rows[-1].end == circumference:
        rows = [*rows[1:-1], rows[-1]._replace(end=circumference + rows[0].end)]
    joined = rows[:1]
    for row in rows[1:]:
        if are_parts or row.start < joined[-1].end:
            joined[-1] = _widened(joined[-1], row)
        else:
            joined.append(row)
    return joined


def _places(feature: Feature, keys: Iterable[str]) -> list[_GeneStrand]:
    return [(key, feature.chromosome, feature.reverse) for key in keys if key]


def _from_parts(path: PathLike, known: set[str]) -> Iterator[tuple[_GeneStrand, str, Feature]]:
    """Yield the span of each transcript of the genes that have only exons or coding rows."""
    spans: dict[tuple[_GeneStrand, str], Feature] = {}
    for part in read_features(path, _PARTS):
        if (key := part.owners[0]) not in known and not (known and part.get("Parent")):
            for where in _places(part, [key]):
                name = where, part.get("transcript_id")
                spans[name] = _widened(spans.get(name, part), part)
    return ((where, name, span) for (where, name), span in spans.items())


def read_loci(path: PathLike) -> Loci:
    """Resolve an annotation. Exons are read only if some of them have no gene or transcript."""
    genes: dict[_GeneStrand, list[Feature]] = defaultdict(list)
    others: dict[_GeneStrand, list[Feature]] = defaultdict(list)
    tagged: dict[_GeneStrand, list[tuple[int, int]]] = defaultdict(list)
    transcripts, circles, owners_of_parts = dict[str, list[str]](), {}, set()
    for row in read_features(path, ("gene", *TRANSCRIPTS, "\tregion"), last_rows=True):
        if row.kind.endswith("gene"):
            key = row.get("ID") or row.owners[0] or row.get("Name")
            for where in _places(row, [key]):
                genes[where].append(row)
        elif row.kind.endswith(TRANSCRIPTS):
            keys = row.owners
            transcripts[row.get("ID") or row.get("transcript_id")] = keys
            for where in _places(row, keys):
                if where not in genes:
                    others[where].append(row)
                if "Select" in row.attributes or "_canonical" in row.attributes:
                    tagged[where].append((_rank(row), _five_prime_end(row)))
        elif row.get("Is_circular").lower() == "true":
            circles[row.chromosome] = row.end
        elif row.kind.endswith((*_PARTS, "codon", "UTR", "utr")) and not row.get("Parent"):
            owners_of_parts.add(row.owners[0])
    # A row whose parent is a transcript, as a mature miRNA's is, makes no gene.
    with_rows = {where[:2] for where in genes}
    orphans = {
        where: rows
        for where, rows in others.items()
        if where[:2] not in with_rows and transcripts.get(where[0], [where[0]]) == [where[0]]
    }
    known = {key for key, _, _ in (*genes, *orphans)}
    if not genes or owners_of_parts - known:
        for where, name, span in _from_parts(path, known):
            orphans.setdefault(where, []).append(span)
            transcripts.setdefault(name, [where[0]])
    loci = []
    for where, rows in (genes | orphans).items():
        are_parts = where in genes and len(rows) > 1 and bool(rows[0].get("ID"))
        for span in _joined(rows, are_parts, circles.get(where[1], -1)) if rows[1:] else rows:
            starts = [
                (rank, tss)
                for rank, tss in tagged.get(where, ())
                if rank < len(_CANONICAL) and span.start <= tss < span.end
            ]
            loci.append(Locus(where[0], span, min(starts)[1] if starts else _five_prime_end(span)))
    return Loci(loci, transcripts, circles)
