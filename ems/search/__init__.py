"""Exact (l,d) motif search (`ems find`): the planner, shards and one package for each engine.

The task is to list every string of l letters that is within distance d of a substring of at least
`quorum` sequences. The distance is edit distance if `indels` is set, and otherwise Hamming
distance. `planner.py` runs the engine that it estimates to be cheapest:

    sieve      intersects bitsets of suffixes; for dense problems
    selective  lets only the texts that match a prefix badly reject it; proteins up to l = 12
    stacks     combines l-mers that could share a motif; Hamming distance only
    index      divides a prefix's occurrences among its extensions; for large inputs
    pairs      walks one text's neighbourhood beside each of the others; for sparse problems

Each takes proteins too, and rejects a string only once more than `spare` misses are proved. An
unknown letter matches nothing, not even itself. The engines have these terms in common:

    text     one sequence as an engine scans it, with its reverse complement if both strands count;
             texts are sorted shortest first, and those too short for a site are dropped
    site     a substring within distance d of a string; its text *holds* that string
    miss     a text that does not hold a string
    spare    the number of misses that a motif may have: the number of texts minus the quorum
    errors   edits or mismatches, depending on the distance
    size     the number of letters in the alphabet
    anchor   one of the first spare + 1 texts, at least one of which holds any motif
    panel    the shortest texts, if an engine prunes with only those and verifies with the rest
    shard    the part of a search that one process does
    piece    the part of a shard that one thread does at a time
"""
