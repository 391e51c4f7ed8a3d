"""Motifs of several boxes with variable gaps, after EXMOTIF (Zhang and Zaki, 2006)."""
