"""The colours of every plot."""

BLUE, ORANGE, GREEN, GREY, RED = "#0072b2", "#e69f00", "#009e73", "#666666", "#d55e00"
"""From Okabe and Ito's palette, which colour-blind readers can tell apart."""
