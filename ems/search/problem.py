"""What to search for, and what every engine looks like from outside."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ems import limits
from ems.alphabet import Alphabet, Motifs
from ems.errors import EmsError, check_choice, check_integer
from ems.parallel import Progress, no_progress
from ems.quorum import Quorum, parse_quorum
from ems.sequences import Sequences, Texts, pack_texts

METRICS = ("edit", "hamming")


def check_size(l: int, d: int) -> None:
    check_integer("l", l, 1, limits.MOTIF_LENGTH)
    check_integer("d", d, 0)
    if d >= l:
        raise EmsError(f"d is {d} and l is {l}, so every string would match; choose d below l")


@dataclass(frozen=True)
class Problem:
    sequences: Sequences
    l: int
    d: int
    quorum: int
    both_strands: bool = False
    indels: bool = True

    @property
    def alphabet(self) -> Alphabet:
        return self.sequences.alphabet

    @property
    def shortest_site(self) -> int:
        return self.l - self.d if self.indels else self.l

    @cached_property
    def texts(self) -> Texts:
        """The sequences that can hold a site. Short ones come first: they reject most, cheapest."""
        usable = [codes for codes in self.sequences.codes if len(codes) >= self.shortest_site]
        return pack_texts(sorted(usable, key=len), self.both_strands, self.d + 1)

    @property
    def text_count(self) -> int:
        return len(self.texts.bounds) - 1

    @property
    def spare(self) -> int:
        """How many texts a motif may miss; negative if the quorum is out of reach."""
        return self.text_count - self.quorum


def pose(
    sequences: Sequences,
    l: int,
    d: int,
    quorum: Quorum = None,
    strand: str = "forward",
    metric: str = "edit",
) -> Problem:
    """A problem from a user's options, checked."""
    check_size(l, d)
    check_choice("metric", metric, METRICS)
    sequences.alphabet.check_strand(strand)
    count = parse_quorum(quorum, len(sequences))
    problem = Problem(sequences, int(l), int(d), count, strand == "both", metric == "edit")
    sequences.warn_of_short(problem.shortest_site)
    return problem


class Shard(NamedTuple):
    """Part `number` of `total`, counted from 1."""

    number: int = 1
    total: int = 1


class Run(NamedTuple):
    """How to carry a search out. The motifs of all shards together never depend on it."""

    threads: int = 1
    shard: Shard = Shard()
    progress: Progress = no_progress


@dataclass(frozen=True)
class Plan:
    """An engine's offer to solve one problem: what it would cost, and the means to do it."""

    engine: str
    seconds: float
    """On one thread of the reference machine."""
    motifs: float
    """A first guess at the size of the answer."""
    shared_bytes: float
    thread_bytes: float
    search: Callable[[Run], Iterator[Motifs]] = field(repr=False)
    """Yields the motifs, in order and without repeats."""
    sample_motifs: Callable[[], float] | None = field(default=None, repr=False)
    """A better figure than `motifs`, from a second or so of the real work."""
    settings: str = ""
    parallel: bool = True
    shardable: bool = True

    def memory(self, threads: int) -> float:
        return self.shared_bytes + self.thread_bytes * (threads if self.parallel else 1)

    def wall_seconds(self, threads: int) -> float:
        return self.seconds / (threads if self.parallel else 1)
