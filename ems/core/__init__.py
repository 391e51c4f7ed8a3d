"""The shared vocabulary: alphabets, sequences, the (l,d) problem, errors and limits."""
