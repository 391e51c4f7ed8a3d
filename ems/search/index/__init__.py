"""The engine for long or many sequences: lists of places, narrowed down a letter at a time."""
