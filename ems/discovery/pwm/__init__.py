"""Position weight matrices (PWMs), and the indels and spacers that make them profiles."""
