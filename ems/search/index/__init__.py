"""The index search, for long or many sequences: a depth-first walk with occurrence lists.

Each motif prefix has a list of its approximate occurrences, from which those of its extensions are
derived. A prefix is pruned when its occurrences lie in fewer texts than the quorum.
"""
