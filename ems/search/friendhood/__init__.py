"""The methods of Pal, Xiao and Rajasekaran (BMC Genomics 17:465, 2016): the EMS2 paper.

A sequence's *friendhood* is the set of l-mers within d edits of any of its substrings. A *compact
motif* is an l-mer with wildcards, which stands for every way to fill them in.

A motif is a number here: two bits a letter, the first letter highest.
"""
