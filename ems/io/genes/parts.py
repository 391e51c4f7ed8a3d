"""The parts of genes that can be searched: promoters, UTRs and introns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ems.core.errors import EmsError
from ems.core.region import Region
from ems.io.genes.annotation import Annotation, Gene
from ems.io.genes.features import TRANSCRIPTS, read_features

Span = tuple[int, int]
PROMOTER = "promoter"
UTR5 = "5utr"
UTR3 = "3utr"
INTRONS = "introns"
PART_NAMES = {PROMOTER: "promoter", UTR5: "5' UTR", UTR3: "3' UTR", INTRONS: "intron"}
_CODING = ("CDS", "stop_codon")
_TRANSCRIBED = ("exon", "UTR", "utr")
_LONGEST_PROMOTER = 100_000


class Promoter(NamedTuple):
    """A promoter's extent: the bp upstream of the TSS, and the bp from the TSS on."""

    before: int
    after: int


_PROMOTERS = {1500: Promoter(250, 0), 3500: Promoter(600, 0), 15_000: Promoter(800, 100)}
"""Default promoters by maximum bp per gene: bacteria; yeasts; worms, flies and small plants."""
_PROXIMAL = Promoter(500, 100)
"""The default in larger genomes. It is proximal, as distal elements are too scattered to find."""


def usual_promoter(annotation: Annotation) -> Promoter:
    ends: dict[str, int] = defaultdict(int)
    for gene in annotation.genes:
        ends[gene.chromosome] = max(ends[gene.chromosome], gene.end)
    bp_per_gene = sum(ends.values()) / len(annotation.genes)
    return next((size for most, size in _PROMOTERS.items() if bp_per_gene <= most), _PROXIMAL)


def parse_promoter(given: object) -> Promoter:
    """Read 500, or "500,100", or the pair (500, 100). A minus before the first means the same."""
    words = given if isinstance(given, list | tuple) else str(given).replace(":", ",").split(",")
    before, after = [*(str(word).strip() for word in words), "0", ""][:2]
    sizes = before.removeprefix("-"), after.removeprefix("+")
    if len(words) <= 2 and all(size.isdecimal() and len(size) < 9 for size in sizes):
        promoter = Promoter(*map(int, sizes))
        if 0 < sum(promoter) <= _LONGEST_PROMOTER:
            return promoter
    raise EmsError(
        f"the promoter is {given!r}; give the bp upstream of the TSS, such as 500, or those "
        f"upstream and downstream, such as 500,100, up to {_LONGEST_PROMOTER:,} in all"
    )


def parse_part(given: object) -> str:
    """Return the region that a name means, such as 5'UTR, utr5 or five_prime_UTR."""
    word = "".join(filter(str.isalnum, str(given).lower())).replace("prime", "").rstrip("s")
    word = word.replace("five", "5").replace("three", "3")
    for part in PART_NAMES:
        if sorted(word) == sorted(part.rstrip("s")):
            return part
    raise EmsError(f"the region is {given!r}; choose from {', '.join(PART_NAMES)}")


def _promoter_of(gene: Gene, size: Promoter) -> Region:
    if gene.reverse:
        return Region(gene.chromosome, gene.tss + 1 - size.after, gene.tss + 1 + size.before, True)
    return Region(gene.chromosome, gene.tss - size.before, gene.tss + size.after)


def _on_chromosome(region: Region, circumference: int | None) -> Region:
    """Clip a region at 0. On a circle, move it by whole turns to start within the first."""
    if not circumference or region.length > circumference:
        return region._replace(start=max(0, region.start))
    shift = region.start % circumference - region.start
    introns = tuple((start + shift, end + shift) for start, end in region.introns)
    moved = region._replace(start=region.start + shift, end=region.end + shift, introns=introns)
    return moved._replace(circumference=circumference) if moved.end > circumference else moved


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


@dataclass
class _Transcript:
    genes: list[str] = field(default_factory=list)
    span: Span | None = None
    coding: list[Span] = field(default_factory=list)
    transcribed: list[Span] = field(default_factory=list)

    @property
    def exons(self) -> list[Span]:
        """The exons. SGD lists only coding parts, so there the transcript's ends give the UTRs."""
        exons = _merged(self.coding + self.transcribed)
        if exons and self.span and not self.transcribed:
            ends = [(self.span[0], exons[0][1]), (exons[-1][0], self.span[1])]
            return _merged(exons + ends)
        return exons

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(sum(b - a for a, b in spans) for spans in (_merged(self.coding), self.exons))


def _transcripts(annotation: Annotation) -> dict[tuple[str, str, bool], list[_Transcript]]:
    """Return the transcripts by their gene's key, chromosome and strand."""
    transcripts: dict[tuple[str, str, bool], _Transcript] = defaultdict(_Transcript)
    for feature in read_features(annotation.path, [*TRANSCRIPTS, *_CODING, *_TRANSCRIBED]):
        span, strand = (feature.start, feature.end), (feature.chromosome, feature.reverse)
        if feature.kind.endswith(TRANSCRIPTS):
            transcript = transcripts[feature.get("ID") or feature.get("transcript_id"), *strand]
            transcript.genes, transcript.span = feature.owners, span
            continue
        parents = feature.get("Parent")
        for name in (parents or feature.get("transcript_id") or feature.owners[0]).split(","):
            transcript = transcripts[name, *strand]
            # In GFF3 for bacteria, a part's parent is the gene itself.
            transcript.genes = transcript.genes or ([name] if parents else feature.owners)
            (transcript.coding if feature.kind in _CODING else transcript.transcribed).append(span)
    by_gene = defaultdict(list)
    for (_, chromosome, reverse), transcript in transcripts.items():
        for key in transcript.genes:
            by_gene[key, chromosome, reverse].append(transcript)
    return by_gene


def _main_transcript(gene: Gene, transcripts: list[_Transcript]) -> _Transcript:
    """Return the transcript at this locus with the longest CDS. Ties go to the longest one."""
    here = [t for t in transcripts if any(a < gene.end and gene.start < b for a, b in t.exons)]
    main = max(here or transcripts, key=lambda each: each.sizes, default=_Transcript())
    if main.transcribed or main.span:
        return main
    # GenBank does not link a CDS to its mRNA, so take the longest mRNA that holds it.
    holders = [t for t in here if t.transcribed and _merged(t.exons + main.coding) == t.exons]
    exons = max(holders, key=lambda each: each.sizes, default=main).transcribed
    return _Transcript(coding=main.coding, transcribed=exons)


def _parts(gene: Gene, transcript: _Transcript, part: str) -> Iterator[Region]:
    exons = transcript.exons
    if part == INTRONS:
        introns = [(left[1], right[0]) for left, right in pairwise(exons)]
        for span in reversed(introns) if gene.reverse else introns:
            yield Region(gene.chromosome, *span, gene.reverse)
        return
    if not transcript.coding:
        return
    if (part == UTR5) != gene.reverse:
        edge = min(start for start, _ in transcript.coding)
        pieces = [(start, min(end, edge)) for start, end in exons if start < edge]
    else:
        edge = max(end for _, end in transcript.coding)
        pieces = [(max(start, edge), end) for start, end in exons if end > edge]
    if pieces:
        spliced_out = tuple((left[1], right[0]) for left, right in pairwise(pieces))
        yield Region(gene.chromosome, pieces[0][0], pieces[-1][1], gene.reverse, spliced_out)


def parts_of_genes(annotation: Annotation, part: str, size: Promoter) -> dict[Gene, list[Region]]:
    """Return each gene's promoter, its UTR, or its introns in order. Some genes have none."""
    transcripts = {} if part == PROMOTER else _transcripts(annotation)

    def regions(gene: Gene) -> Iterable[Region]:
        if part == PROMOTER:
            return [_promoter_of(gene, size)]
        own = transcripts.get((gene.key, gene.chromosome, gene.reverse), [])
        return _parts(gene, _main_transcript(gene, own), part)

    placed = {
        gene: [
            _on_chromosome(each, annotation.circles.get(gene.chromosome)) for each in regions(gene)
        ]
        for gene in annotation.genes
    }
    return {gene: [each for each in found if each.length > 0] for gene, found in placed.items()}
