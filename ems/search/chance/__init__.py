"""How many motifs random sequences have."""
