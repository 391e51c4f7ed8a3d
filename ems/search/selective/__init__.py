"""The engine for dense problems on the edge of chance: each prefix picks its own sieves."""
