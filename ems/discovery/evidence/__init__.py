"""Statistics of a fitted motif: its E-value, threshold, effect size and positional enrichment."""
