"""Shuffles that preserve k-mer counts, and leave unknown letters where they are.

The k-mers are the edges of a de Bruijn multigraph whose vertices are (k-1)-mers, and a sequence is
an Eulerian path in it. A uniformly random such path comes from a random spanning tree of last
exits, with the other exits of each vertex in random order (Altschul and Erickson, 1985; Kandel et
al., 1996).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.sequences import join_sequences, split_text
from ems.kernels.jit import inline, kernel
from ems.kernels.simd import shift_right

CODON = 3
_NUCLEOTIDE_K = 3
"""The largest k for which shuffles of DNA or RNA preserve k-mer counts."""
_PROTEIN_K = 2
"""The longest words that shuffles keep."""
_EXITS_PER_VERTEX = 4
"""The minimum mean out-degree. With less, a shuffle is nearly the sequence itself, so k is cut."""
_MULTIPLIER = 6364136223846793005
"""The multiplier of Knuth's 64-bit linear congruential generator."""
_INCREMENT = 1442695040888963407


class _Graph(NamedTuple):
    """A de Bruijn multigraph. A vertex is a (k-1)-mer's code + `words` * its codon position."""

    size: int
    words: int
    first_exit: Array
    """The letters that follow vertex v are exits[first_exit[v]:first_exit[v + 1]]."""
    exits: Codes
    cursor: Array
    in_tree: Array
    random_state: Array


@inline
def _random_below(state: Array, bound: int) -> int:
    """Return a random number below a bound, from the high half of the state, the better one."""
    state[0] = state[0] * _MULTIPLIER + _INCREMENT
    return int(shift_right(shift_right(state[0], 32) * bound, 32))


@inline
def _next_vertex(graph: _Graph, vertex: int, letter: int) -> int:
    frame = (vertex - vertex % graph.words + graph.words) % len(graph.cursor)
    return frame + (vertex * graph.size + letter) % graph.words


@inline
def _list_exits(graph: _Graph, start: int, letters: Codes) -> int:
    """Fill the graph with the edges of a sequence, and return the vertex where its path ends."""
    for vertex in range(len(graph.first_exit)):
        graph.first_exit[vertex] = 0
    end = start
    for letter in letters:
        graph.first_exit[end + 1] += 1
        end = _next_vertex(graph, end, letter)
    for vertex in range(len(graph.cursor)):
        graph.cursor[vertex] = graph.first_exit[vertex]
        graph.first_exit[vertex + 1] += graph.first_exit[vertex]
        graph.in_tree[vertex] = (
            vertex == end or graph.first_exit[vertex + 1] == graph.cursor[vertex]
        )
    vertex = start
    for letter in letters:
        graph.exits[graph.cursor[vertex]] = letter
        graph.cursor[vertex] += 1
        vertex = _next_vertex(graph, vertex, letter)
    return end


@inline
def _draw_exit(graph: _Graph, first: int, slot: int) -> None:
    """Swap a random one of exits[first:slot + 1] into exits[slot]."""
    other = first + _random_below(graph.random_state, slot + 1 - first)
    graph.exits[other], graph.exits[slot] = graph.exits[slot], graph.exits[other]


@inline
def _order_exits(graph: _Graph, end: int) -> None:
    for origin in range(len(graph.cursor)):
        # Wilson's algorithm: walk at random until the tree is hit, then add the loop-erased path.
        for wandering in (True, False):
            vertex = origin
            while not graph.in_tree[vertex]:
                last = graph.first_exit[vertex + 1] - 1
                if wandering:
                    _draw_exit(graph, graph.first_exit[vertex], last)
                graph.in_tree[vertex] = not wandering
                vertex = _next_vertex(graph, vertex, graph.exits[last])
    for vertex in range(len(graph.cursor)):
        first = graph.cursor[vertex] = graph.first_exit[vertex]
        last = graph.first_exit[vertex + 1] - 1
        if vertex != end:
            last -= 1  # Its last exit is in the tree, and stays where it is.
        for slot in range(last, first, -1):
            _draw_exit(graph, first, slot)


@kernel
def _shuffle(text: Codes, context: int, graph: _Graph) -> None:
    """Shuffle, in place, each run of known letters. The text ends with an unknown one."""
    run_start = 0
    for run_end in range(len(text)):
        if text[run_end] < graph.size:
            continue
        if run_end - run_start > context + 1:
            vertex, letters = 0, text[run_start + context : run_end]
            for letter in text[run_start : run_start + context]:
                vertex = _next_vertex(graph, vertex, letter)
            _order_exits(graph, _list_exits(graph, vertex, letters))
            for j in range(len(letters)):
                letters[j] = graph.exits[graph.cursor[vertex]]
                graph.cursor[vertex] += 1
                vertex = _next_vertex(graph, vertex, letters[j])
        run_start = run_end + 1


def kept_word_length(sequences: Sequence[Codes], alphabet: Alphabet) -> int:
    """Return the k for which shuffles preserve k-mer counts. It is smaller for short sequences."""
    lengths = np.array([len(codes) for codes in sequences])
    typical = lengths @ lengths / max(1, lengths.sum())
    length = _NUCLEOTIDE_K if alphabet.is_nucleic else _PROTEIN_K
    while length > 1 and typical < _EXITS_PER_VERTEX * alphabet.size ** (length - 1):
        length -= 1
    return length


def shuffled(
    sequences: Sequence[Codes],
    alphabet: Alphabet,
    rng: np.random.Generator,
    kept: int = 0,
    in_frame: bool = False,
) -> list[Codes]:
    """Return a shuffle of each sequence that preserves its k-mer counts.

    `kept` is k, or 0 for that of `kept_word_length`. `in_frame` preserves the counts at each codon
    position separately.
    """
    text, offsets = join_sequences(sequences)
    context = (kept or kept_word_length(sequences, alphabet)) - 1
    vertices = alphabet.size**context * (CODON if in_frame else 1)
    graph = _Graph(
        size=alphabet.size,
        words=alphabet.size**context,
        first_exit=np.empty(vertices + 1, np.int64),
        exits=np.empty(max(map(len, sequences)), np.uint8),
        cursor=np.empty(vertices, np.int64),
        in_tree=np.empty(vertices, bool),
        random_state=rng.integers(0, 2**63, 1),
    )
    _shuffle(text, context, graph)
    return split_text(text, offsets)
