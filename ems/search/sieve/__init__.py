"""The sieve: for each motif prefix, a bitset of the suffixes that each sequence accepts.

It suits dense problems, where a sizeable fraction of all strings occurs in any one sequence.
"""
