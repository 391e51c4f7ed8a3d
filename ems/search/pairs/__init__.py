"""The pair search: walk the neighbourhood of an anchor text, paired with each of the others.

The texts that prune the walk are its *guides*. A motif prefix is extended only while, for enough
guides, it can be completed to a string that both the anchor and that guide hold. The anchor is
taken one *window* of consecutive start positions at a time. The engine suits sparse problems: long
motifs with few edits.
"""
