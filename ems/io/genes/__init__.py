"""Genes, their annotation and their genome, as a source of sequences."""

import logging
import re
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

from ems.core.errors import EmsError, some_names, warn
from ems.core.region import Region
from ems.io.cells import cell
from ems.io.genes.annotation import Annotation, Gene
from ems.io.genes.columns import as_genes, gene_columns
from ems.io.genes.lists import Listed, read_gene_list
from ems.io.genes.nearest import NearestGenes
from ems.io.genes.parts import (
    PART_NAMES,
    PROMOTER,
    Promoter,
    parse_part,
    parse_promoter,
    parts_of_genes,
    usual_promoter,
)
from ems.io.grid import Grid, read_grid
from ems.io.peaks import Peaks, Width, like_peaks, peaks_of, preview, rereadable, with_genome
from ems.io.peaks.chromosomes import twins
from ems.io.peaks.genome import Genome
from ems.io.peaks.intervals import Interval, first_peaks, refuse_fasta
from ems.io.source import Table, described, is_frame, is_path
from ems.io.text import PathLike

_LOG = logging.getLogger(__name__)
_COMMON_BIOTYPE = 0.05
"""The fraction of the list that a biotype must make up for control genes to be drawn from it."""
_SAME_EXTENT = 0.8
"""The reciprocal overlap from which a row's coordinates are those of its gene."""
_SEQUENCES = re.compile(r"(?m)^\s*[>@]|^LOCUS  |(?i:\b[ACGTUN]{12})|\b[A-Z]{20}")


class GeneOptions(NamedTuple):
    """The user's options for a list of genes."""

    annotation: PathLike | None = None
    region: str | None = None
    promoter: int | str | tuple[int, int] | None = None


class _Parts(NamedTuple):
    """One kind of region, such as the promoter, for every gene of an annotation."""

    annotation: Annotation
    part: str
    size: Promoter
    regions: dict[Gene, list[Region]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Genes(Peaks):
    """A list of genes. Each gene's region is cut from the genome as a peak is."""

    noun: ClassVar[str] = "genes"
    parts: _Parts
    listed: list[Listed]
    missing: Sequence[str] = ()
    """The names in the list that are no single gene of the annotation."""

    def _names(self) -> list[str]:
        return [interval.name for interval in self.intervals]

    def _anchor(self, interval: Interval) -> int | None:
        return interval.summit

    def _extent(self, interval: Interval) -> Region:
        """Return the TSS. A promoter may run past the end of its chromosome, but that may not."""
        if interval.summit is None or interval.region.circumference:
            return interval.region
        tss = min(interval.summit, interval.region.end - 1)
        return interval.region._replace(start=tss, end=tss + 1)

    @property
    def description(self) -> str:
        """What is cut from each gene."""
        if self.parts.part != PROMOTER:
            return f"the {PART_NAMES[self.parts.part]}s of each gene's longest coding transcript"
        before, after = self.parts.size
        return (
            f"promoters, from {before:,} bp upstream to {after:,} bp downstream of the annotated "
            "TSS, which is the start codon if the annotation has no 5' UTR"
        )

    def others(self, most_letters: int) -> "Genes":
        """Return unlisted genes of the list's biotypes, up to about `most_letters` bp in total."""
        ours = {gene.key: gene for each in self.listed for gene in each.loci}
        biotypes, annotation = (
            Counter(gene.biotype for gene in ours.values()),
            self.parts.annotation,
        )
        chromosomes, lengths = {gene.chromosome for gene in self.parts.regions}, self.genome.lengths
        present = {*lengths, *twins(chromosomes, lengths)}
        candidates = [
            gene
            for gene, regions in self.parts.regions.items()
            if regions and gene.key not in ours and gene.chromosome in present
            if biotypes[gene.biotype] >= _COMMON_BIOTYPE * len(ours)
            if gene not in annotation.second_copies
        ]
        listed, letters = [], 0
        for gene in sorted(candidates, key=lambda gene: zlib.crc32(gene.key.encode())):
            if letters < most_letters:
                listed.append(Listed([gene]))
                letters += sum(region.length for region in self.parts.regions[gene])
        return _genes(Table(annotation.path), listed, self.parts, self.genome, self.is_rna)


def _genes(
    table: Table, listed: list[Listed], parts: _Parts, genome: Genome, is_rna: bool
) -> Genes:
    intervals = []
    for loci, line, word, measured in listed:
        regions = [(gene, region) for gene in loci for region in parts.regions[gene]]
        for number, (gene, region) in enumerate(regions, 1):
            name = f"{gene.label}_{number}" if len(regions) > 1 else gene.label
            tss = None
            if parts.part == PROMOTER:
                before = parts.size.before
                tss = region.end - 1 - before if gene.reverse else region.end - parts.size.after
            intervals.append(Interval(line, name, region, tss, True, measured, word))
    return Genes(table, genome, intervals, is_rna, parts=parts, listed=listed)


def _read_genes(grid: Grid, parts: _Parts, genome: Genome, is_rna: bool) -> Genes:
    listed, missing = read_gene_list(grid.whole(), parts.annotation)
    name = PART_NAMES[parts.part]
    bare = [each.loci[0].label for each in listed if not any(map(parts.regions.get, each.loci))]
    if len(bare) == len(listed):
        raise EmsError(
            f"{grid.table}: {parts.annotation.name} gives none of these genes a {name}; choose "
            "another --region, or an annotation that has transcripts"
        )
    if bare:
        warn(f"{grid.table}: {len(bare):,} genes have no {name}: {some_names(bare)}")
    return replace(_genes(grid.table, listed, parts, genome, is_rna), missing=missing)


def holds_sequences(grid: Grid) -> bool:
    """Return whether a table has FASTA's titles, or words that are too long for names."""
    return any(_SEQUENCES.search(" ".join(row.cells)) for row in grid.top[:100])


def _has_extent_of(region: Region, gene: Gene) -> bool:
    shared = min(region.end, gene.end) - max(region.start, gene.start)
    return shared >= _SAME_EXTENT * max(region.length, gene.end - gene.start)


def _lists_genes(grid: Grid | None, annotation: Annotation) -> bool:
    """Return whether a table names genes, and is not sequences or peaks with genes beside them.

    It may have coordinates too, if it starts with the genes or has a header and their own extents.
    """
    if grid is None or holds_sequences(grid):
        return False
    table, peaks = as_genes(grid, annotation), first_peaks(grid)
    columns, rows = gene_columns(table, annotation), dict(table.top)
    if not peaks or not columns:
        return bool(columns)

    def is_a_gene(peak: Interval) -> bool:
        cells = rows.get(peak.line, [])
        named = (gene for column in columns for gene in annotation.find(cell(cells, column)))
        first = next((text for text in cells if not text.isdecimal()), "")
        return bool(annotation.find(first)) or (
            bool(table.header) and any(_has_extent_of(peak.region, gene) for gene in named)
        )

    return 2 * sum(map(is_a_gene, peaks)) > len(peaks)


def with_annotation(
    source: Any,
    genome: PathLike | None,
    width: Width,
    alphabet: str | None,
    options: GeneOptions,
    usual_width: int | None = None,
) -> tuple[Any, NearestGenes | None]:
    """Return `Genes`, `Peaks` or the source as it is, and the nearest-gene lookup if any."""
    is_for_genes = options.region is not None or options.promoter is not None
    if is_for_genes and (options.annotation is None or genome is None):
        raise EmsError("a region is for a list of genes; give its --annotation and --genome too")
    if options.annotation is None:
        return with_genome(source, genome, width, alphabet, usual_width), None
    part = PROMOTER if options.region is None else parse_part(options.region)
    if part != PROMOTER and options.promoter is not None:
        raise EmsError(f"--promoter is no size for the region {part}; leave one out")
    size = None if options.promoter is None else parse_promoter(options.promoter)
    annotation, table = Annotation(options.annotation), described(source)
    if genome is None:
        if (is_path(table) or is_frame(table.path)) and _lists_genes(preview(table), annotation):
            raise EmsError(f"{table}: these are genes; give the --genome to cut them from")
        return with_genome(source, genome, width, alphabet), NearestGenes(annotation)
    refuse_fasta(grid := read_grid(table))
    if not is_for_genes and first_peaks(grid) and not _lists_genes(grid, annotation):
        peaks = peaks_of(grid, Genome(genome), width, alphabet == "rna", usual_width)
        return peaks, NearestGenes(annotation)
    if width is not None:
        raise EmsError("a width is for peaks; for genes, give --promoter 500, or 500,100")
    size = size or usual_promoter(annotation)
    parts = _Parts(annotation, part, size, parts_of_genes(annotation, part, size))
    is_rna = alphabet == "rna" or (not alphabet and part != PROMOTER)
    genes = _read_genes(grid, parts, Genome(genome), is_rna)
    _LOG.info("%s: searching %s", table, genes.description)
    return genes, NearestGenes(annotation)


def like_genes(control: Any, source: Any) -> Any:
    """Return the controls, read as the source is. They may be genes, peaks or sequences."""
    if isinstance(source, Genes) and control is not None:
        control = rereadable(control)
        if (grid := preview(control)) and _lists_genes(grid, source.parts.annotation):
            return _read_genes(grid, source.parts, source.genome, source.is_rna)
    return like_peaks(control, source)
