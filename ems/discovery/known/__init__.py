"""Known motifs: whose they are, which are enriched, and which a new motif resembles."""
