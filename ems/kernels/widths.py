"""The lanes of the vectors that simd.py declares and lowering.py builds."""

WORDS = 4
"""The number of lanes of an int64 vector, which has 256 bits."""
LANES = 32
"""The number of lanes of an int32 or int16 vector."""
WIDE_WORDS = 8
"""The number of lanes of a uint64 vector, which has 512 bits."""
