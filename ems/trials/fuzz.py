"""Test a solver on many small problems, and shrink one that it gets wrong.

A planted instance of a paper's size often has one motif, which a faulty solver still finds. These
problems have many, and sequences so short that most motifs depend on the first or last window.
"""

import math
import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ems.core.alphabet import ALPHABETS
from ems.core.errors import EmsError
from ems.core.problem import check_size
from ems.core.quorum import parse_quorum
from ems.core.record import OK, WRONG, Record
from ems.io.atomic import write_text
from ems.kernels.threads import Progress, no_progress
from ems.planted.generator import fasta, plant
from ems.search.api import find_motifs
from ems.trials.process import Limits
from ems.trials.provenance import fuzz_digest, placed
from ems.trials.solver import Work, files_of, run_solver

_NUCLEOTIDE_LENGTHS = range(4, 9)
"""The default values of l for DNA and RNA, small enough for a brute-force solver."""
_PROTEIN_LENGTHS = range(3, 5)
"""The default values of l for proteins."""
_EDITS = (1, 2)
"""The default values of d."""
_MOST_SPARE_SEQUENCES = 3
"""The maximum number of sequences in a case beyond the minimum."""
_MOST_SPARE_LETTERS = 16
"""The maximum length of a sequence beyond l + d."""
_FEWEST_SEQUENCES = 2
_MANY_MOTIFS = 5
"""The number of motifs that a case should have, at least."""
_DRAWS = 8
"""The maximum number of attempts to draw a case with `_MANY_MOTIFS` motifs."""
_SHRINKING_SECONDS = 30
_SHOWN_MOTIFS = 10
_MESSAGE_LENGTH = 600
"""The number of characters that are kept from the end of a solver's messages."""
_BRIEF_CASES = 40
"""The maximum number of cases for each alphabet in the workflow's test of a solver."""
_BRIEF_SECONDS = 10
"""The time after which that test starts no new case, and the time limit of each case."""


class Case(NamedTuple):
    sequences: tuple[str, ...]
    l: int
    d: int
    quorum: int

    def fasta(self) -> str:
        """Return the case's sequences as FASTA, as the solver gets them."""
        return fasta({f"s{number}": text for number, text in enumerate(self.sequences, 1)})


class Fault(NamedTuple):
    """A case that a solver did not get right."""

    case: Case
    status: str
    """`wrong`, or the status of a run that gave no answer."""
    reason: str = ""
    messages: str = ""
    missing: tuple[str, ...] = ()
    extra: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """A phrase that describes the fault and the size of the case."""
        problem = f"l = {self.case.l}, d = {self.case.d}, quorum {self.case.quorum}"
        counts = f"{len(self.missing):,} motifs missing and {len(self.extra):,} extra"
        return f"{self.reason or counts}, on {len(self.case.sequences)} sequences with {problem}"

    def listing(self) -> list[str]:
        """Return a line for the first missing motifs, the first extra ones, and any messages."""
        lines = [
            f"{name}: {' '.join(motifs[:_SHOWN_MOTIFS])}{' ...' * (len(motifs) > _SHOWN_MOTIFS)}"
            for name, motifs in (("missing", self.missing), ("extra", self.extra))
            if motifs
        ]
        return [*lines, f"it said: {self.messages}"] if self.messages else lines


@dataclass(frozen=True)
class Fuzzer:
    command: str
    metric: str = "edit"
    alphabet: str = "dna"
    quorum: str | None = None
    """The quorum. None means a random one if the command has {quorum}, and otherwise all."""
    lengths: Sequence[int] = ()
    edits: Sequence[int] = ()
    threads: int = 1
    time_limit: float = 10

    def _motifs(self, case: Case) -> list[str]:
        options = {"quorum": case.quorum, "metric": self.metric, "alphabet": self.alphabet}
        return find_motifs(list(case.sequences), case.l, case.d, threads=1, **options)  # type: ignore[arg-type]

    def _sizes(self) -> list[tuple[int, int]]:
        is_nucleic = ALPHABETS[self.alphabet].is_nucleic
        lengths = self.lengths or (_NUCLEOTIDE_LENGTHS if is_nucleic else _PROTEIN_LENGTHS)
        check_size(max(lengths), min(self.edits or [0]))
        sizes = [(l, d) for l in lengths for d in self.edits or _EDITS if d < l]
        return [(l, d) for l, d in sizes if self.edits or 2 * d < l] or [(max(lengths), 0)]

    def _drawn(self, rng: random.Random) -> Case:
        l, d = rng.choice(self._sizes())
        least = int(self.quorum) if self.quorum and self.quorum.isdecimal() else 0
        count = max(_FEWEST_SEQUENCES, least) + rng.randint(0, _MOST_SPARE_SEQUENCES)
        quorum = parse_quorum(self.quorum, count)
        if self.quorum is None and "{quorum}" in self.command:
            quorum = rng.randint(_FEWEST_SEQUENCES, count)
        length, errors = l + d + rng.randint(0, _MOST_SPARE_LETTERS), rng.randint(0, d)
        kind = {"metric": self.metric, "alphabet": self.alphabet}
        instance = plant(l, errors, count, length, rng.getrandbits(32), quorum, **kind)
        return Case(tuple(instance.sequences.values()), l, d, quorum)

    def cases(self, seed: int) -> Iterator[Case]:
        """Yield random cases endlessly. Within a case, all sequences have the same length."""
        rng = random.Random(seed)
        while True:
            for _ in range(_DRAWS):
                if len(self._motifs(case := self._drawn(rng))) >= _MANY_MOTIFS:
                    break
            yield case

    def fault(self, case: Case) -> Fault | None:
        """Run the solver on a case, and return what it got wrong, if anything."""
        work = Work(case.l, case.d, case.quorum, self.threads)
        with TemporaryDirectory() as scratch:
            sequences, log = Path(scratch, "input.fa"), Path(scratch, "messages.txt")
            sequences.write_text(case.fasta())
            with log.open("wb") as file:
                record, listed = run_solver(
                    self.command, work, sequences, Limits(self.time_limit), file
                )
            messages = log.read_text(errors="replace")[-_MESSAGE_LENGTH:].strip()
        if record.status != OK:
            return Fault(case, record.status, record.reason, messages)
        ours, theirs = set(self._motifs(case)), set(listed)
        missing, extra = tuple(sorted(ours - theirs)), tuple(sorted(theirs - ours))
        return Fault(case, WRONG, missing=missing, extra=extra) if missing or extra else None

    def _smaller(self, case: Case) -> Iterator[Case]:
        """Yield cases with one sequence removed or trimmed, the largest reductions first."""
        texts = case.sequences
        for number in range(len(texts)) if len(texts) > _FEWEST_SEQUENCES else ():
            left = texts[:number] + texts[number + 1 :]
            quorum = min(case.quorum, len(left))
            if self.quorum is not None and "{quorum}" not in self.command:
                try:  # The solver's quorum is built in, so ours must keep matching it.
                    quorum = parse_quorum(self.quorum, len(left))
                except EmsError:
                    break
            yield case._replace(sequences=left, quorum=quorum)
        for cut in (8, 4, 2, 1):
            for number, text in enumerate(texts):
                for kept in (text[cut:], text[:-cut]) if len(text) - cut >= case.l else ():
                    yield case._replace(sequences=(*texts[:number], kept, *texts[number + 1 :]))

    def shrunk(self, fault: Fault) -> Fault:
        """Shrink a failing case greedily, within a time limit, while it fails in the same way."""
        deadline = time.monotonic() + _SHRINKING_SECONDS
        while True:
            faults = (
                self.fault(case)
                for case in self._smaller(fault.case)
                if time.monotonic() < deadline
            )
            same_faults = (
                each
                for each in faults
                if each and (each.status, each.reason) == (fault.status, fault.reason)
            )
            if (smaller := next(same_faults, None)) is None:
                return fault
            fault = smaller

    def first_fault(
        self, seed: int, cases: int, seconds: float = math.inf, progress: Progress = no_progress
    ) -> tuple[int, Fault | None]:
        """Test up to `cases` cases for about `seconds`. Return the number tested and any fault."""
        deadline, count, fault = time.monotonic() + seconds, 0, None
        for case in islice(self.cases(seed), cases):
            count, fault = count + 1, self.fault(case)
            progress(1 / cases)
            if fault or time.monotonic() > deadline:
                break
        return count, fault


def fuzz_briefly(
    *,
    command: str,
    metric: str,
    alphabet: list[str],
    seed: int,
    record: str,
    time_limit_s: float | None = None,
) -> None:
    """Test a solver of the workflow, and record how that went. Only a wrong answer is shrunk."""
    limit, outcome, cases = min(_BRIEF_SECONDS, time_limit_s or _BRIEF_SECONDS), Record(OK), 0
    for name in alphabet:
        fuzzer = Fuzzer(command, metric, name, time_limit=limit)
        count, fault = fuzzer.first_fault(seed, _BRIEF_CASES, _BRIEF_SECONDS)
        cases += count
        if fault:
            fault = fuzzer.shrunk(fault) if fault.status == WRONG else fault
            shown = "\n".join([fault.case.fasta().strip(), *fault.listing()])
            outcome = Record(fault.status, fault.summary, stats={"case": shown})
            break
    outcome = replace(outcome, stats=outcome.stats | {"cases": cases})
    digest = fuzz_digest(command, metric, alphabet)
    write_text(record, placed(outcome, None, digest, files_of(command)).to_json())
