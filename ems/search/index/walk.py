"""The depth-first walk over the motifs under one scanned prefix."""

from typing import NamedTuple

from ems.core.alphabet import Array, Motifs
from ems.kernels.jit import kernel
from ems.kernels.simd import lowest_bit
from ems.search.index.lookahead import Lookahead, look_ahead, viable_letters
from ems.search.index.narrowing import FIRST, STOP, count_texts, lay_out, narrow
from ems.search.index.places import WHERE, Corpus, Shape

ARRIVING = -1
"""The value of `Walk.untried` for a prefix whose children have not been computed yet."""


class Walk(NamedTuple):
    """All the state of a walk, so that it can pause. Depth t describes prefix[:t]."""

    pool: Array
    """(room, 2): the occurrences. Those of depth t, for every last letter, end at tops[t]."""
    tops: Array
    lists: Array
    """(l + 1, CODES, 2): at each depth, the range in `pool` of each last letter's occurrences."""
    prefix: Array
    untried: Array
    """(l + 1,): the next letters still to try, as bits; or ARRIVING."""


@kernel
def resume(
    walk: Walk,
    corpus: Corpus,
    shape: Shape,
    view: Lookahead,
    root: int,
    t: int,
    work: int,
    motifs: Motifs,
) -> tuple[int, int, int]:
    """Continue from depth t until done, or until `work`, the pool or `motifs` is exhausted.

    Return the depth (below `root` when done), the number of motifs written, and the work left.
    """
    found = 0
    while t >= root and found < len(motifs) and work > 0:
        if walk.untried[t] == ARRIVING:
            own = walk.lists[t, walk.prefix[t - 1]]
            places, lists = walk.pool[own[FIRST] : own[STOP]], walk.lists[t + 1]
            if t == view.depth:
                look_ahead(view, shape, places)
                work -= len(view.tallies) + len(places) * 4 ** min(shape.d, 3)
            letters = viable_letters(view, walk.prefix, t) & ((1 << shape.size) - 1)
            letters, top = lay_out(corpus, shape, places, letters, walk.tops[t], lists)
            if top > len(walk.pool):
                break
            narrow(corpus, shape, places, letters, walk.pool, lists)
            for letter in range(shape.size if letters else 0):
                texts = count_texts(walk.pool[lists[letter, FIRST] : lists[letter, STOP]])
                letters &= ~((texts < shape.quorum) << letter)
            walk.tops[t + 1], walk.untried[t], work = top, letters, work - 2 * len(places) - 10
        elif not walk.untried[t]:
            t -= 1
        else:
            walk.prefix[t] = lowest_bit(walk.untried[t])
            walk.untried[t] &= walk.untried[t] - 1
            if t + 1 < shape.l:
                t += 1
                walk.untried[t] = ARRIVING
                if shape.held_back and t == shape.l // 2:
                    own = walk.lists[t, walk.prefix[t - 1]]
                    for i in range(own[FIRST], own[STOP]):
                        walk.pool[i, WHERE] += shape.held_back
            else:
                for i in range(shape.l):
                    motifs[found, i] = walk.prefix[i]
                found, t = found + 1, shape.distinct - 1
    return t, found, work
