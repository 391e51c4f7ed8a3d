"""The lanes of the vectors that simd.py declares and lowering.py builds."""

WORDS = 4
LANES = 32
WIDE_WORDS = 8
