"""The methods of Pal, Xiao and Rajasekaran (BMC Genomics 17:465, 2016): the EMS2 paper.

A motif is a number here: two bits a letter, the first letter highest.
"""
