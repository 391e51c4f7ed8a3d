"""The stack search, for substitutions only. It follows qPMS9 (Nicolae and Rajasekaran, 2015).

A *window* is a stretch of l letters of a text, and a *stack* holds windows of different texts that
might all be sites of one motif. Each window that joins the stack rules out most windows of the
other texts. Nearly every stack soon leaves some text without any, so no string need be tried.

Read windows.py, consensus.py, narrowing.py, neighbours.py and walk.py in that order. They serve
every alphabet. Only the top letters of a stack are kept in two ways, by nucleotides.py and
residues.py.
"""
