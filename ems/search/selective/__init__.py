"""The selective sieve: a pattern-driven (l,d) search in which each prefix picks its own filters.

It suits challenging instances, where about one motif is expected by chance, such as (18,5) in DNA
or (9,4) in proteins. It takes edit or Hamming distance, and decides every string of length l.

A string is split into a prefix and a short suffix. A text holds it iff, for some position and e,
the prefix ends with at most d - e errors and the suffix starts with at most e. Suppose that the
prefix has at least d - `budget` errors everywhere in a text. Then only e <= `budget` is possible,
few suffixes start anywhere with that few errors, and the text rejects most of them cheaply. Such a
text is a *sieve* for that prefix. With d = 4 and a budget of 1, it is one whose best match to the
prefix has 3 errors or more.

1. For each text, list where every suffix starts with at most `budget` errors (starts.py). These
   lists do not depend on the prefix, so they are reused.
2. Group the prefixes so that all of a group have the same few sieves (search.py).
3. Match a *tile* of 512 prefixes against each of those sieves, one bit for each prefix, to find
   where they end and with how many errors (tiles.py).
4. *Sift*: for each suffix, OR the bitsets of the prefixes that end at its starts, and AND the
   results over the sieves. With a quorum, count the misses instead (sift.py). A few further
   texts, the *extras*, also filter those prefixes of the group for which they are sieves.
5. Verify the surviving strings against all texts (search.py).

A prefix that fits no group is extended by each letter and grouped again, with a suffix one letter
shorter. At the shortest suffix, its completions go straight to step 5. So every string is either
verified or rejected by more texts than the quorum spares, and the settings affect only the speed.
cost.py chooses them, and packing.py encodes strings as integers. The terms that all engines use
(text, hold, panel, spare) are defined in ems/search/__init__.py.
"""
