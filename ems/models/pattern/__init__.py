"""Patterns: the letters allowed at each position, in the syntax of PROSITE or of ELM."""
