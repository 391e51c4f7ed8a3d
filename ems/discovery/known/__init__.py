"""Known motifs: the choice of species, enrichment tests, and comparison with new motifs."""
