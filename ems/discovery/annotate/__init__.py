"""What a row says about its motif: sites, support, names and repeats."""
