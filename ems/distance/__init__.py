"""Distances from k-mismatch matches: ACS_k (Thankachan, Apostolico and Aluru, 2016)."""
