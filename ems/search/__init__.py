"""Exact (l,d) motif search (`ems find`): the planner, shards and one package for each engine.

The task is to list every string of l letters that is within distance d of a substring of at least
`quorum` sequences. The distance is edit distance if `indels` is set, and otherwise Hamming
distance. All engines use these terms:

    text     one sequence as an engine scans it, with its reverse complement if both strands count
    site     a substring within distance d of a string; its text *holds* that string
    miss     a text that does not hold a string
    spare    the number of misses that a motif may have: the number of texts minus the quorum
    errors   edits or mismatches, depending on the distance
    size     the number of letters in the alphabet
    anchor   one of the first spare + 1 texts, at least one of which holds any motif
    panel    the shortest texts, which an engine prunes with; the others only verify candidates
    shard    the part of a search that one process does
    piece    the part of a shard that one thread does at a time
"""
