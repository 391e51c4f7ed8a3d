"""Set up a structured motif search from a user's options, and offer it as a Python function."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ems.core.errors import EmsError, check_choice, check_integer
from ems.core.feasibility import Room, check_room, check_time, memory_room
from ems.core.machine import require_memory, thread_count
from ems.core.quorum import Quorum, parse_quorum
from ems.core.sequences import Sequences
from ems.io.peaks import Width, with_genome
from ems.io.reader import Source, read_sequences
from ems.io.text import PathLike
from ems.kernels.threads import Progress, no_progress
from ems.models.template import Mismatches, Template, parse_template
from ems.structured.controls import Controls, read_controls
from ems.structured.corpus import make_corpus
from ems.structured.ranking import Ranked, rank_motifs
from ems.structured.search import StructuredSearch, make_rules

SUPPORTS = ("sequences", "occurrences")
OBJECT_BYTES = 400
"""The memory that one motif takes as a Python object, in bytes."""
_EASIER = "raise the quorum, shorten the boxes or allow fewer mismatches"
_RANKING_SECONDS_PER_MOTIF = 3e-4


@dataclass(frozen=True)
class StructuredMotif:
    """A row of `ems structured`. The last three fields are set by ranking."""

    motif: str
    support: int
    control_support: int | None = None
    enrichment: float | None = None
    evalue: float | None = None


def _least_support(quorum: Quorum, count: int, by_sequence: bool) -> int:
    if by_sequence:
        return parse_quorum(quorum, count)
    if quorum is None or "%" in str(quorum):
        raise EmsError("support by occurrences needs a quorum that is a count, such as --quorum 20")
    return parse_quorum(quorum, 10**15, "occurrences at the very most")


class Job:
    """A search that has been checked and costed, and not yet run."""

    def __init__(
        self,
        sequences: Sequences,
        template: Template,
        quorum: Quorum,
        support: str,
        strand: str,
        threads: int | None,
    ) -> None:
        check_choice("support", support, SUPPORTS)
        sequences.alphabet.check_strand(strand)
        self.sequences, self.template = sequences, template
        self._by_sequence, self._threads = support == "sequences", thread_count(threads)
        least = _least_support(quorum, len(sequences), self._by_sequence)
        positions = (int(sequences.lengths.sum()) + len(sequences)) * (2 if strand == "both" else 1)
        if not self._by_sequence and template.placements() * positions >= 2**62:
            raise EmsError("the gaps allow too many occurrences to count; narrow them")
        span = sum(box.shortest for box in template.boxes) + sum(gap[0] for gap in template.gaps)
        sequences.warn_of_short(span)
        need = positions * (60 + len(template.boxes) + 50 * self._threads)
        require_memory(need, "this search", "use fewer threads or a part of the input")
        self.corpus = make_corpus(sequences.codes, strand == "both")
        rules = make_rules(self.corpus, template, sequences.alphabet.size, least, self._by_sequence)
        self._search = StructuredSearch(self.corpus, template, sequences.alphabet, rules)

    def seconds(self, rank: bool) -> float:
        seconds, motifs = self._search.forecast
        ranking = motifs * _RANKING_SECONDS_PER_MOTIF if rank else 0
        return seconds / self._threads + ranking

    def vet(self, room: Room | None, rank: bool, force: bool) -> None:
        check_time(self.seconds(rank), _EASIER, force)
        if room and not force:
            check_room(self._search.forecast[1], room, _EASIER)

    def motifs(self, progress: Progress = no_progress) -> Iterator[tuple[str, int]]:
        return self._search.motifs(self._threads, progress)

    def ranked(
        self, control: Controls | None, seed: int, progress: Progress = no_progress
    ) -> list[Ranked]:
        options = (self.template, bool(self.corpus.strand_bits), self._by_sequence, seed)
        return rank_motifs(list(self.motifs(progress)), self.sequences, control, *options)


def ranking_controls(
    control: Source | None, source: Source, read: Sequences, rank: bool, mask: bool, seed: int
) -> Controls | None:
    if control is not None and not rank:
        raise EmsError("controls are used only for ranking; add --rank")
    if not rank:
        return None
    check_integer("seed", seed, 0)
    return read_controls(control, source, read.alphabet, mask, seed)


def find_structured_motifs(
    sequences: Source,
    template: str,
    *,
    quorum: Quorum = None,
    mismatches: Mismatches = 0,
    support: str = "sequences",
    strand: str = "forward",
    rank: bool = False,
    control: Source | None = None,
    genome: PathLike | None = None,
    width: Width = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    seed: int = 1,
    threads: int | None = None,
    force: bool = False,
) -> list[StructuredMotif]:
    """List every motif of several boxes that fits a template and meets the quorum.

    Args:
        sequences: A path, or a list or dict of strings or Biopython records.
        template: Boxes and the gaps between them, such as "N{6}[16,18]N{6}".
        quorum: The sequences that must hold a motif, such as 12 or "50%". The default is all.
        mismatches: The substitutions allowed in each box, or a list with one number a box.
        support: What the quorum counts: "sequences" or "occurrences".
        strand: "forward", or "both" to count reverse complements too.
        rank: Order the motifs by the significance of their enrichment over controls.
        control: What ranking compares with, as in `discover_motifs`.
        genome: A FASTA or 2bit file. `sequences` is then the peaks, as a path or a DataFrame.
        width: The window around each peak's summit, in bp. The default is the whole peak.
        alphabet: "dna", "rna" or "protein". By default it is detected.
        mask_lowercase: Treat soft-masked (lowercase) positions as unknown.
        seed: The seed of the random choices in ranking.
        threads: The number of threads. The default is the number of available cores.
        force: Run a job that would otherwise be refused for its estimated time or output size.

    Returns:
        Objects with a `motif` and its `support`, in alphabetical order. Ranked ones come best
        first, and also have `control_support`, `enrichment` and `evalue`.

    >>> find_structured_motifs(["ACGTTA", "TACCCTA"], "NN[1,2]NN")[0].motif
    'AC[1,2]TA'
    """
    parsed = parse_template(template, mismatches)
    source = with_genome(sequences, genome, width, alphabet)
    read = read_sequences(source, alphabet, mask_lowercase)
    controls = ranking_controls(control, source, read, rank, mask_lowercase, seed)
    job = Job(read, parsed, quorum, support, strand, threads)
    job.vet(memory_room(OBJECT_BYTES), rank, force)
    if not rank:
        return [StructuredMotif(*row) for row in job.motifs()]
    return [
        StructuredMotif(*row[1:], evalue=math.exp(min(700, row.log_evalue)))
        for row in job.ranked(controls, seed)
    ]
