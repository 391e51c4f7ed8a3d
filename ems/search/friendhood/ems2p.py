"""EMS2P: threads sort shuffled subsets of the k-mers, filter by the survivors, and merge."""

from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from ems.core.alphabet import Array, Motifs
from ems.core.problem import Problem
from ems.kernels.threads import ordered_map, slices
from ems.search.density import chance_motifs
from ems.search.friendhood import costs
from ems.search.friendhood.arrays import spell
from ems.search.friendhood.generator import Generator
from ems.search.friendhood.radix import sorted_expansion
from ems.search.friendhood.scripts import list_scripts
from ems.search.friendhood.sequence import sorting_bytes
from ems.search.friendhood.sorted_sets import shared, union
from ems.search.plan import Plan, Run


def _surviving_motifs(
    problem: Problem, generator: Generator, survivors: Array | None, kmers: Array
) -> Array:
    kept = [np.empty(0, np.uint64)]
    for block in sorted_expansion(generator.compact(kmers), problem.l, problem.d):
        kept.append(block if survivors is None else shared(block, survivors))
    return np.concatenate(kept)


def _search(problem: Problem, run: Run) -> Iterator[Motifs]:
    scripts, rng = list_scripts(problem.l, problem.d), np.random.default_rng(0)
    survivors = None
    for z in range(problem.text_count):
        generator = Generator(problem.texts.text(z), problem.l, scripts)
        parts = np.array_split(rng.permutation(generator.kmers), run.threads)
        work = partial(_surviving_motifs, problem, generator, survivors)
        arrays = list(ordered_map(work, parts, run.threads))
        while len(arrays) > 1:
            pairs = [arrays[pair] for pair in slices(len(arrays), 2)]
            arrays = list(ordered_map(partial(reduce, union), pairs, run.threads))
        survivors = arrays[0]
        run.progress(1 / problem.text_count)
    if survivors is not None:
        for part in slices(len(survivors), 1 << 18):
            yield spell(survivors[part], problem.l)


def plan_ems2p(problem: Problem) -> Plan:
    costs.check_supported(problem, "ems2p")
    lengths = problem.texts.lengths
    expanded = costs.compact_motifs(problem, lengths.sum()) * 3**problem.d
    survivor_bytes = 8 * costs.friendhood_size(problem, lengths[0])
    sorting = sorting_bytes(lengths[-1], problem.l, problem.d)
    return Plan(
        engine="ems2p",
        seconds=expanded * 8e-9 + costs.listing_seconds(problem),
        motifs=chance_motifs(problem),
        shared_bytes=4 * survivor_bytes + sorting + costs.script_bytes(problem),
        thread_bytes=7e7 + survivor_bytes / 8,
        search=lambda run: _search(problem, run),
        shardable=False,
    )
