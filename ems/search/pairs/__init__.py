"""The pair search: walk the neighbourhood of one sequence, paired with each of the others.

A prefix is followed only while it can still be completed to a motif that the anchor sequence
shares with each guide sequence in turn. It suits sparse problems: long motifs, with few edits.
"""
