"""The engine for problems on the edge of chance: each prefix picks its own sieves."""
