"""Run the structured walk: pieces on threads, and an estimate of its cost beforehand."""

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array
from ems.kernels.threads import Progress, borrowed, checkpoint, ordered_map
from ems.models.template import Box, Template, box_words
from ems.structured import walk as kernels
from ems.structured.boxes import frequent_box_starts
from ems.structured.corpus import Corpus

_MOTIFS_PER_CALL = 1 << 14
_MOTIFS_PER_PIECE = 50_000
_SECONDS_PER_WORK = 8e-10
"""The time of one operation, as `Walk.work` counts them."""
_SECONDS_PER_MOTIF = 1.2e-6
_MAX_PROBES = 48
"""The maximum number of random paths in a cost estimate."""
_PROBE_WORK = 3e8
"""The number of operations after which a cost estimate starts no more paths, once it has three."""


class Forecast(NamedTuple):
    seconds: float
    motifs: float


def _viable_starts(corpus: Corpus, box: Box, size: int, least: int, by_sequence: bool) -> Array:
    # Where the average k-mer is frequent, building the boxes first would prune nothing.
    if box.mismatches or least < 2 or size**box.shortest * least < len(corpus.codes):
        return corpus.fits(box.shortest)
    return frequent_box_starts(corpus, size, box.shortest, least, by_sequence)


def make_rules(
    corpus: Corpus, template: Template, size: int, quorum: int, by_sequence: bool
) -> kernels.Rules:
    """Return the rules by which the walk prunes.

    Support in sequences only falls as a motif grows. Occurrences multiply at each gap.
    """

    def least(first_gap: int) -> int:
        return quorum if by_sequence else -(-quorum // template.placements(first_gap))

    starts = {
        box: _viable_starts(corpus, box, size, least(0), by_sequence) for box in {*template.boxes}
    }
    return kernels.Rules(
        size=size,
        quorum=quorum,
        by_sequence=by_sequence,
        shortest=np.array([box.shortest for box in template.boxes], np.int64),
        longest=np.array([box.longest for box in template.boxes], np.int64),
        mismatches=np.array([box.mismatches for box in template.boxes], np.int64),
        gaps=np.array(template.gaps, np.int64).reshape(-1, 2),
        needed=np.array([least(box) for box in range(len(template.boxes))], np.int64),
        viable=np.array([starts[box] for box in template.boxes]),
    )


class _Walker:
    """One thread's walk. Its pool grows whenever a kernel finds it full."""

    def __init__(self, corpus: Corpus, rules: kernels.Rules) -> None:
        self._inputs = (corpus, rules)
        depth = int(rules.longest.sum()) + len(rules.longest)
        self.walk = kernels.Walk(
            levels=np.zeros(depth + 1, kernels.LEVEL),
            pool=np.empty(4 * len(corpus.codes), np.int64),
            path=np.zeros(depth, np.uint8),
            work=np.zeros(1, np.int64),
        )
        while not kernels.start(self.walk, *self._inputs):
            self._grow()

    def _grow(self) -> None:
        pool = np.empty(2 * len(self.walk.pool), np.int64)
        pool[: len(self.walk.pool)] = self.walk.pool
        self.walk = self.walk._replace(pool=pool)

    def step(self, level: int, choice: int) -> bool:
        while (
            outcome := kernels.step(self.walk, *self._inputs, level, choice)
        ) == kernels.POOL_FULL:
            self._grow()
        return outcome == kernels.ALIVE

    def is_motif(self, level: int) -> bool:
        return kernels.is_motif(self.walk, self._inputs[1], level)

    def below(self, path: tuple[int, ...]) -> Iterator[tuple[Array, Array]]:
        """Yield a piece's paths, as choices plus one and padded with zeros, and their supports."""
        if not all(self.step(level, choice) for level, choice in enumerate(path)):
            return
        floor = level = len(path)
        if self.is_motif(level):
            yield np.array([path], np.uint8) + 1, self.walk.levels["support"][[level]]
        while level >= floor:
            checkpoint()
            paths = np.zeros((_MOTIFS_PER_CALL, len(self.walk.path)), np.uint8)
            supports = np.empty(_MOTIFS_PER_CALL, np.int64)
            level, found, full = kernels.resume(
                self.walk, *self._inputs, floor, level, paths, supports
            )
            if full:
                self._grow()
            yield paths[:found].copy(), supports[:found].copy()


class StructuredSearch:
    def __init__(
        self, corpus: Corpus, template: Template, alphabet: Alphabet, rules: kernels.Rules
    ) -> None:
        self._corpus, self._template, self._alphabet, self._rules = (
            corpus,
            template,
            alphabet,
            rules,
        )
        self._idle = [_Walker(corpus, rules)]
        self.forecast = self._probe(self._idle[0])

    def _probe(self, walker: _Walker) -> Forecast:
        """Estimate the time and the number of motifs from random paths, after Knuth (1975)."""
        rng, work, motifs, spent, probes = random.Random(0), 0.0, 0.0, 0, 0
        while probes < _MAX_PROBES and (spent < _PROBE_WORK or probes < 3):
            probes, nodes, level = probes + 1, 1.0, 0
            while True:
                walker.walk.work[0] = 0
                choices = [c for c in range(self._rules.size + 1) if walker.step(level, c)]
                work += nodes * int(walker.walk.work[0])
                spent += int(walker.walk.work[0])
                if not choices:
                    break
                walker.step(level, rng.choice(choices))
                nodes, level = nodes * len(choices), level + 1
                motifs += nodes * walker.is_motif(level)
        seconds = work * _SECONDS_PER_WORK + motifs * _SECONDS_PER_MOTIF
        return Forecast(seconds / probes, motifs / probes)

    def _pieces(self, threads: int) -> list[tuple[int, ...]]:
        """Return the sorted path prefixes that divide the search. None extends past a motif."""
        wanted = min(20_000, max(16 * threads, self.forecast.motifs / _MOTIFS_PER_PIECE))
        boxes, gap = self._template.boxes, self._rules.size
        nodes: list[tuple[tuple[int, ...], int, int]] = [((), 0, 0)]
        for _ in range(sum(box.shortest + 1 for box in boxes) - 1):
            if len(nodes) >= wanted:
                break
            parents, nodes = nodes, []
            for path, box, length in parents:
                if length < boxes[box].longest:
                    nodes += [((*path, letter), box, length + 1) for letter in range(gap)]
                if length >= boxes[box].shortest and box + 1 < len(boxes):
                    nodes.append(((*path, gap), box + 1, 0))
        return [path for path, _, _ in nodes]

    def _spell(self, paths: Array) -> list[str]:
        table = f"\0{self._alphabet.letters} ".encode().ljust(256)
        lines = np.full((len(paths), paths.shape[1] + 1), ord("\n"), np.uint8)
        lines[:, :-1] = np.frombuffer(paths.tobytes().translate(table), np.uint8).reshape(
            paths.shape
        )
        layout = self._template.spell(["%s"] * len(self._template.boxes))
        text = lines.tobytes().replace(b"\0", b"").decode()
        return [layout % tuple(line.split()) for line in text.splitlines()]

    def _is_reported(self, motif: str) -> bool:
        """Return False if the motif's reverse complement fits the template and sorts before it."""
        words = box_words(motif)
        mirrored = self._template.spell(map(self._alphabet.reverse_complement, reversed(words)))
        return motif <= mirrored or not self._template.fits_reversed(words)

    def motifs(self, threads: int, progress: Progress) -> Iterator[tuple[str, int]]:
        """Yield each motif with its support, sorted."""
        pieces = self._pieces(threads)

        def solve(path: tuple[int, ...]) -> list[tuple[Array, Array]]:
            with borrowed(self._idle, lambda: _Walker(self._corpus, self._rules)) as walker:
                blocks = list(walker.below(path))
            progress(1 / len(pieces))
            return blocks

        for blocks in ordered_map(solve, pieces, threads):
            for paths, supports in blocks:
                for motif, support in zip(self._spell(paths), supports.tolist(), strict=True):
                    if not self._corpus.strand_bits or self._is_reported(motif):
                        yield motif, support
        self._idle.clear()
