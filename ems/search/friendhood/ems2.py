"""EMS2 and EMS2M: a trie of each sequence's compact motifs, intersected with those so far."""

from collections.abc import Iterator

from ems.core.alphabet import Motifs
from ems.core.problem import Problem
from ems.search.density import chance_motifs
from ems.search.friendhood import costs
from ems.search.friendhood.generator import digit_batches
from ems.search.friendhood.nodes import SIBLING_LINKS
from ems.search.friendhood.scripts import list_scripts
from ems.search.friendhood.trie import Trie
from ems.search.plan import Plan, Run

_NODES_PER_MOTIF = {4: 2.2, 20: 1.2}
"""The approximate number of trie nodes for each motif, by alphabet size."""


def _search(problem: Problem, row_width: int, run: Run) -> Iterator[Motifs]:
    scripts, size = list_scripts(problem.l, problem.d), problem.alphabet.size
    common, trie = None, Trie(problem.l, size, row_width)
    for z in range(problem.text_count):
        trie.clear()
        for items in digit_batches(problem.texts.text(z), size, problem.l, scripts):
            trie.insert(items)
        if common is None:
            common, trie = trie, Trie(problem.l, size, row_width)
        else:
            common = common.intersection(trie)
        run.progress(1 / problem.text_count)
    if common is not None:
        yield from common.motifs()


def _plan(problem: Problem, engine: str, row_width: int) -> Plan:
    costs.check_supported(problem, engine)
    lengths, size = problem.texts.lengths, problem.alphabet.size
    motifs = sum(costs.friendhood_size(problem, length) for length in (lengths[0], lengths[-1]))
    # Where the space of motifs is sparse, each has a long unshared tail.
    nodes = min(motifs * _NODES_PER_MOTIF[size] * max(1, problem.l / 16), 2.7 * size**problem.l)
    insertions = costs.compact_motifs(problem, lengths.sum()) * (size / 2) ** problem.d
    return Plan(
        engine=engine,
        seconds=insertions * 1.5e-7 + costs.listing_seconds(problem),
        motifs=chance_motifs(problem),
        shared_bytes=1.25 * 4 * row_width * nodes + costs.script_bytes(problem),
        thread_bytes=3e7,
        search=lambda run: _search(problem, row_width, run),
        parallel=False,
        shardable=False,
    )


def plan_ems2(problem: Problem) -> Plan:
    return _plan(problem, "ems2", 1 + problem.alphabet.size)


def plan_ems2m(problem: Problem) -> Plan:
    return _plan(problem, "ems2m", SIBLING_LINKS)
