"""The Python interface of `ems find`."""

from ems.core.feasibility import memory_room
from ems.core.machine import thread_count
from ems.core.problem import pose
from ems.core.quorum import Quorum
from ems.io.peaks import Width, with_genome
from ems.io.reader import Source, read_sequences
from ems.io.text import PathLike
from ems.search.plan import Run
from ems.search.planner import make_plan, vet

_STRING_OVERHEAD = 64
"""The bytes that a Python string in a list takes beyond its letters."""


def find_motifs(
    sequences: Source,
    l: int,
    d: int,
    *,
    quorum: Quorum = None,
    strand: str = "forward",
    metric: str = "edit",
    genome: PathLike | None = None,
    width: Width = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    force: bool = False,
) -> list[str]:
    """List every string of length `l` that is within `d` edits of a substring of each sequence.

    Args:
        sequences: A path, or a list or dict of strings or Biopython records.
        l: The length of a motif, from 1 to 32.
        d: The substitutions, insertions and deletions that a copy may have in all.
        quorum: The sequences that must hold a motif, such as 12 or "50%". The default is all.
        strand: "forward", or "both" to count reverse complements too.
        metric: "edit", or "hamming" for substitutions only.
        genome: A FASTA or 2bit file. `sequences` is then the path of a peak file.
        width: The bp to take around each peak's summit. The default is the whole peak.
        alphabet: "dna", "rna" or "protein". By default it is detected.
        mask_lowercase: Treat soft-masked letters as unknown.
        engine: One of those of `ems find --engine`. All give the same result.
        threads: The default is the cores available.
        force: Run a job that would otherwise be refused as hopeless.

    Returns:
        The motifs, in alphabetical order.

    >>> find_motifs(["TTGATTACAGG", "CCGATACACC", "AGATTGCAT"], l=7, d=1)
    ['GATTACA']
    """
    run = Run(thread_count(threads))
    read = read_sequences(with_genome(sequences, genome, width, alphabet), alphabet, mask_lowercase)
    problem = pose(read, l, d, quorum, strand, metric)
    plan = make_plan(problem, engine)
    vet(problem, plan, run, memory_room(l + _STRING_OVERHEAD), force)
    return [motif for block in plan.search(run) for motif in problem.alphabet.strings(block)]
