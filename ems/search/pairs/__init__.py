"""The pair search: walk the neighbourhood of an anchor text, paired with each of the others.

The texts that prune the walk are its *guides*. A motif prefix is extended only while, for enough
guides, it can be completed to a string that both the anchor and that guide hold. The anchor is
taken one *window* of consecutive start positions at a time. The engine suits sparse problems: long
motifs with few edits.

Each guide may use a different completion, so the test is only a necessary condition. No motif is
lost: it is its own completion in every guide that holds it, and so is found from the first anchor
that holds it.
"""
