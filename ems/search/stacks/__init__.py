"""The stack search: a sample-driven (l,d) search under Hamming distance, for any alphabet.

It follows qPMS9 (Nicolae and Rajasekaran, 2015). A *window* is an l-mer of a text. A *stack* is a
tuple of windows from different texts that might all be sites of one motif, and its *height* is
their number. The search is a depth-first branch and bound over stacks:

1. Start a stack with each window of each anchor (search.py).
2. After each push, filter the other texts' windows down to those that could still have a common
   neighbour with the stack: a string within distance d of all of them (narrowing.py). The pruning
   bound is the total distance of the windows from their consensus (consensus.py).
3. Backtrack if more texts are left without windows than the quorum spares. Otherwise take the text
   whose windows promise the least work, and push each in turn. While a miss can be spared, also
   branch on the motif having no site in that text (walk.py).
4. Once a stack meets the quorum or the height limit, or extending it has cost more than enumeration
   would, enumerate its common neighbours and keep those that meet the quorum (neighbours.py).

No motif is lost. Start at its site in the first text that holds it, push a site from each text that
holds it, and skip the rest. The bound is a necessary condition, so this path is never pruned, and
step 4 lists the motif from one of its stacks. Almost all chance stacks die in step 3, so the cost
depends on the number of similar windows, and not on the 20 ** l strings of a protein search.

Read windows.py, consensus.py, state.py, narrowing.py, neighbours.py and walk.py in that order. They
serve every alphabet. Only the consensus has two representations: residues.py for proteins, and
nucleotides.py for DNA and RNA. cost.py estimates the running time for the planner. The terms that
all engines use (text, anchor, panel, spare) are defined in ems/search/__init__.py.
"""
