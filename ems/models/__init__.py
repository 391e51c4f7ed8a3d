"""Motif models (strings, patterns, PWMs and gapped profiles), and scanning for their sites."""
