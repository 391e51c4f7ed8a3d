"""Read and clean the input, choose its controls, and build the contrasts that are searched."""
