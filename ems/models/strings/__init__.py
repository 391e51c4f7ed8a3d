"""String motifs with an edit budget: a lossless filter, and then alignment of the candidates."""
