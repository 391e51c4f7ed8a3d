"""The number of motifs that random sequences are expected to have."""
