"""Where fitting starts: counted words, windows of the input, and exact searches."""
