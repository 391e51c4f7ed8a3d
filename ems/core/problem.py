"""The (l,d) motif problem: what the engines solve and the verifier checks."""

from dataclasses import dataclass
from functools import cached_property

from ems.core import limits
from ems.core.alphabet import Alphabet, Array
from ems.core.errors import EmsError, check_choice, check_integer
from ems.core.quorum import Quorum, parse_quorum
from ems.core.sequences import Sequences, Texts, pack_texts

METRICS = ("edit", "hamming")


def check_size(l: int, d: int, longest: int = limits.MOTIF_LENGTH) -> None:
    check_integer("l", l, 1, longest)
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
        """The sequences long enough for a site, shortest first: those reject most at least cost."""
        usable = [codes for codes in self.sequences.codes if len(codes) >= self.shortest_site]
        return pack_texts(sorted(usable, key=len), self.both_strands, self.d + 1)

    @property
    def text_count(self) -> int:
        return len(self.texts.bounds) - 1

    @property
    def forward_lengths(self) -> Array:
        """The length of each text's forward strand."""
        lengths = self.texts.lengths
        return (lengths - self.d - 1) // 2 if self.both_strands else lengths

    @property
    def strands(self) -> int:
        return 2 if self.both_strands else 1

    @property
    def spare(self) -> int:
        """The number of texts that a motif may miss. If negative, the quorum is out of reach."""
        return self.text_count - self.quorum


def pose(
    sequences: Sequences,
    l: int,
    d: int,
    quorum: Quorum = None,
    strand: str = "forward",
    metric: str = "edit",
) -> Problem:
    """Return a problem from a user's options, checked."""
    check_size(l, d)
    check_choice("metric", metric, METRICS)
    sequences.alphabet.check_strand(strand)
    count = parse_quorum(quorum, len(sequences))
    problem = Problem(sequences, int(l), int(d), count, strand == "both", metric == "edit")
    sequences.warn_of_short(problem.shortest_site)
    return problem
