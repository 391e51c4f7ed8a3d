"""The colours of every plot.

All but the grey are from Okabe and Ito's palette, which colour-blind readers can tell apart.
"""

BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
GREY = "#666666"
RED = "#d55e00"
