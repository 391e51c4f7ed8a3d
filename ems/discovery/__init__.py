"""`ems discover`: a short ranked list of enriched motifs. docs/algorithms.md has the method."""
