"""What the search works on: cases and controls, with copies and constant flanks masked."""
