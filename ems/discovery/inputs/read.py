"""Read and check the user's input, which is the first step of both `discover` and `enrich`."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ems.core import limits
from ems.core.alphabet import DNA, Array
from ems.core.errors import EmsError, warn
from ems.core.sequences import Sequences
from ems.discovery.inputs.cutting import PEAK_WIDTH, Cutting, cut_to_match, usual_width
from ems.io.controls import given_controls
from ems.io.genes import GeneOptions, Genes, like_genes, with_annotation
from ems.io.genes.nearest import NearestGenes
from ems.io.genes.symbols import refuse_gene_names
from ems.io.measurements import clusters_of, scores_of
from ems.io.peaks import Peaks, Width
from ems.io.peaks.assembly import looks_bacterial
from ems.io.reader import Source, read_sequences, source_name
from ems.io.source import CLUSTER, SCORE, Measurement, is_path, measuring
from ems.io.text import PathLike

_MOST_CONTROLS = 20
"""The ratio of the controls' total length to the cases' beyond which more add no power."""
_AMPLE_CONTROL_LETTERS = 10_000_000
"""The total length of controls, in bp or residues, that is used however few the cases are."""
_FEWEST_ALIGNED = 3
"""The minimum number of sequences that can be treated as aligned."""
_LONGEST_ALIGNED = 100_000
"""The maximum length of aligned sequences, in bp or residues."""
MOSTLY = 0.9
"""The fraction of aligned sequences that must be equally long. A chromosome's end may cut some."""
_FEWEST_OTHERS = 0.5
"""The minimum ratio of other genes to listed ones. A longer list is a whole experiment's table."""


class Request(NamedTuple):
    """The options of `discover_motifs` and `enrich_motifs` that say what to read, and how."""

    sequences: Source
    control: Source | None
    score: Measurement | None
    cluster: Measurement | None
    genome: PathLike | None
    width: Width
    alphabet: str | None
    mask_lowercase: bool
    strand: str | None
    annotation: PathLike | None = None
    region: str | None = None
    promoter: int | str | tuple[int, int] | None = None


class Input(NamedTuple):
    """The user's sequences, with all that was given beside them."""

    source: Source
    sequences: Sequences
    strand: str
    mask_lowercase: bool
    controls: Sequences | None
    """The controls that the user gave, or the other genes for a list of genes."""
    wants_genome_controls: bool
    same_centres: bool
    """Whether the middles of peaks and of their controls can be compared."""
    notes: list[str]
    scores: Array | None
    members: dict[str, Array]
    """A mask of each cluster's sequences, in order. A marker gene may be in several clusters."""
    genes: NearestGenes | None = None
    origins: Array | None = None
    """If the sequences are aligned: the 0-based offset in each that positions are counted from."""
    column: str = ""
    """The heading or number of the column of scores or clusters, if they come from one."""

    @property
    def ids(self) -> list[str]:
        """The user's own id for each sequence. The introns of a gene share its id."""
        return self.sequences.ids or self.sequences.names

    @property
    def is_bacterial(self) -> bool:
        """Whether the genome looks like that of a bacterium or an archaeon."""
        if not isinstance(self.source, Peaks):
            return False
        genes = self.genes.count if self.genes else None
        return looks_bacterial(self.source.genome.lengths, genes)

    @property
    def origin_name(self) -> str:
        """The name of position 0. It is empty if positions count from 1 at the sequence's start."""
        if not isinstance(self.source, Peaks) or not self.source.origins:
            return ""
        return "the annotated TSS" if self.are_genes else "the summit"

    @property
    def summit_letters(self) -> Array | None:
        """The offset of each summit, or None unless whole peaks have off-centre summits."""
        if self.origins is None or not isinstance(self.source, Peaks) or self.source.width:
            return None
        if self.are_genes or (abs(self.origins - self.sequences.lengths // 2) <= 1).all():
            return None
        return self.origins

    @property
    def are_genes(self) -> bool:
        """Whether the sequences are parts of listed genes."""
        return isinstance(self.source, Genes)

    @property
    def both_strands(self) -> bool:
        """Whether reverse complements count."""
        return self.strand == "both"

    @property
    def comparison(self) -> str:
        """What motifs are to explain: `cases`, a `score` or a `cluster`."""
        if self.scores is not None:
            return "score"
        return "cluster" if self.members else "cases"

    @property
    def clusters(self) -> list[str]:
        """The names of the clusters, in order."""
        return [*self.members]

    @property
    def title(self) -> str:
        """The name of the file, for a report."""
        return Path(source_name(self.source)).name

    @property
    def description(self) -> str:
        """A description of the input, for a report."""
        source, sequences = self.source, self.sequences
        size = f"{len(sequences):,} {sequences.alphabet.name} sequences"
        size += f", {sequences.lengths.sum():,} {sequences.alphabet.unit}"
        parts = [size]
        if isinstance(source, Peaks):
            parts.append(f"{source.description}, from {Path(source.genome.path).name}")
        if self.column:
            parts.append(f"{self.comparison}s from the column {self.column}")
        return "; ".join(parts)

    @property
    def chromosomes(self) -> Sequence[tuple[int, int]]:
        """The length and the number of peaks of each chromosome, if there is a genome."""
        return self.source.chromosomes if isinstance(self.source, Peaks) else ()


def _check_one_comparison(request: Request) -> None:
    options = {"--control": request.control, "--score": request.score, "--cluster": request.cluster}
    given = [option for option, value in options.items() if value is not None]
    if len(given) > 1:
        raise EmsError(
            f"{given[0]} and {given[1]} both say what to compare the sequences with; give one"
        )


def control_letters(cases: Sequences) -> int:
    """Return the total length of controls beyond which more would add no power."""
    return max(_AMPLE_CONTROL_LETTERS, _MOST_CONTROLS * int(cases.lengths.sum()))


def _other_genes(source: Genes, cases: Sequences, mask_lowercase: bool) -> Sequences:
    others = source.others(min(control_letters(cases), limits.LETTERS // 2))
    if len(others.listed) < _FEWEST_OTHERS * len(source.listed):
        raise EmsError(
            f"{source_name(source)}: {len(source.listed):,} genes leave only "
            f"{len(others.listed):,} to compare with; list just those that changed, or give their "
            "changes with --score"
        )
    # The user did not choose these genes, and could not act on a warning about them.
    with warnings.catch_warnings(action="ignore"):
        return read_sequences(others, cases.alphabet.name, mask_lowercase)


def _origins(source: Source, sequences: Sequences) -> Array | None:
    """Return each sequence's origin: its summit or TSS, or 0 if they are equally long, or None."""
    lengths = sequences.lengths
    if len(lengths) < _FEWEST_ALIGNED or lengths.max() > _LONGEST_ALIGNED:
        return None
    if isinstance(source, Peaks) and source.origins:
        return np.array([source.origins[region] for region in sequences.peaks or ()])
    if np.mean(lengths == np.median(lengths)) >= MOSTLY:
        return np.zeros(len(lengths), np.int64)
    return None


def read_input(request: Request) -> Input:
    """Read the sequences, with their controls, scores or clusters."""
    _check_one_comparison(request)
    source, control, score, cluster, genome, width, *_ = request
    alphabet, mask_lowercase, strand = request.alphabet, request.mask_lowercase, request.strand
    options = GeneOptions(request.annotation, request.region, request.promoter)
    measurement = score if cluster is None else cluster
    source = measuring(source, SCORE if cluster is None else CLUSTER, measurement)
    source, genes = with_annotation(source, genome, width, alphabet, options, PEAK_WIDTH)
    if genome is None and alphabet is None and is_path(source):
        refuse_gene_names(source)
    control, cutting = like_genes(control, source), Cutting()
    if isinstance(source, Peaks) and not isinstance(source, Genes):
        if isinstance(control, Peaks):
            source, control, cutting = cut_to_match(source, control, width is not None)
        elif width is None:
            source = replace(source, width=usual_width(source))
    sequences = read_sequences(source, alphabet, mask_lowercase)
    strand = strand or ("both" if sequences.alphabet == DNA else "forward")
    sequences.alphabet.check_strand(strand)
    stranded = isinstance(source, Peaks) and any(r.reverse for r in sequences.peaks or ())
    if stranded and strand == "both" and not isinstance(source, Genes):
        warn("these peaks have strands, yet both are searched; for RNA, give --alphabet rna")

    controls, scores, members = None, None, dict[str, Array]()
    if control is not None:
        controls = given_controls(control, source, sequences.alphabet, mask_lowercase)
    elif score is not None:
        sequences, scores = scores_of(sequences, score, source_name(source))
    elif cluster is not None:
        sequences, members = clusters_of(sequences, cluster, source_name(source))
    compares_nothing = control is None and score is None and cluster is None
    if compares_nothing and isinstance(source, Genes):
        controls, compares_nothing = _other_genes(source, sequences, mask_lowercase), False
    return Input(
        source=source,
        sequences=sequences,
        strand=strand,
        mask_lowercase=mask_lowercase,
        controls=controls,
        wants_genome_controls=compares_nothing and sequences.alphabet.is_nucleic,
        same_centres=cutting.same_centres,
        notes=[cutting.note] if cutting.note else [],
        scores=scores,
        members=members,
        genes=genes,
        origins=_origins(source, sequences),
        column=str(measurement) if isinstance(measurement, str | int) else "",
    )
