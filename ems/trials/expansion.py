"""The EMS2 paper's experiment: sort a sequence's compact motifs, or expand them all first."""

import time

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.core.errors import EmsError
from ems.io.atomic import write_text
from ems.io.reader import read_sequences
from ems.io.tables import tsv
from ems.kernels.threads import slices
from ems.search.friendhood.costs import expanded_bytes
from ems.search.friendhood.generator import Generator
from ems.search.friendhood.radix import expand, sorted_expansion, warm_up_sorter
from ems.search.friendhood.scripts import list_scripts
from ems.search.friendhood.sequence import compact_friendhood

_COLUMNS = ("expanded", "compact", "distinct", "expanded_seconds", "compact_seconds")
_COMPARED_AT_ONCE = 1 << 20


def _sorted_after_expanding(text: Codes, l: int, d: int) -> Array:
    """Return all the expanded motifs of a sequence, with duplicates, sorted by numpy."""
    item = np.dtype(np.uint32 if l <= 16 else np.uint64)
    motifs, count = np.empty(expanded_bytes(len(text), l, d) // item.itemsize, item), 0
    for compact in Generator(text, l, list_scripts(l, d)).batches():
        wildcards = np.bitwise_count(compact[:, 1].view(np.uint64))
        needed = count + int((1 << wildcards.astype(np.int64)).sum())
        if needed > len(motifs):  # The ends of a very short sequence can exceed the estimate.
            motifs = np.resize(motifs, 2 * needed)
        count += expand(compact, -1, 0, motifs[count:])
    motifs[:count].sort()
    return motifs[:count]


def _count_distinct(motifs: Array) -> int:
    earlier, later = motifs[:-1], motifs[1:]
    parts = slices(len(later), _COMPARED_AT_ONCE)
    return 1 + sum(int(np.count_nonzero(earlier[part] != later[part])) for part in parts)


def compare_expansion(*, sequences: str, l: int, d: int, output: str) -> None:
    """Time both methods on the first sequence, and check that their motif counts agree."""
    text = read_sequences(sequences).codes[0]
    warm_up_sorter()
    _sorted_after_expanding(text[:l], l, 0)

    started = time.perf_counter()
    compact = compact_friendhood(text, l, d)
    distinct = sum(map(len, sorted_expansion(compact, l, d)))
    compact_count, compact_seconds = len(compact), time.perf_counter() - started
    del compact

    started = time.perf_counter()
    expanded = _sorted_after_expanding(text, l, d)
    distinct_expanded = _count_distinct(expanded)
    expanded_seconds = time.perf_counter() - started

    if distinct != distinct_expanded:
        raise EmsError(
            f"verification failed: {sequences} has {distinct:,} motifs by the compact sort, but "
            f"{distinct_expanded:,} when they are expanded"
        )
    times = (round(expanded_seconds, 4), round(compact_seconds, 4))
    write_text(output, tsv([_COLUMNS, (len(expanded), compact_count, distinct, *times)]))
