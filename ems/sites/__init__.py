"""Where given motifs occur: `ems scan`, and the sites of `ems discover`."""
