"""The sizes past which ems refuses at once. docs/limits.md explains them."""

MOTIF_LENGTH = 32
"""The maximum l of an exact search."""
SCANNED_LENGTH = 1000
"""The maximum length of a string motif whose sites are scanned for."""
MATRIX_COLUMNS = 200
PATTERN_LENGTH = 128
"""The maximum number of positions that a pattern can span."""
PATTERN_BRANCHES = 64
"""The maximum number of alternatives in a pattern."""
LETTERS = 250_000_000
"""The maximum total length of an input's sequences, in bp, nt or residues."""
SEQUENCES = 1_000_000
ALIGNMENT_CHARACTERS = 100_000_000
MOTIF_FILE_CHARACTERS = 100_000_000
TABLE_COLUMNS = 1000
"""The maximum number of a table's columns that are searched for sequences."""
TEXT_CHARACTERS = 1_000_000_000
"""The maximum number of characters in a decompressed file, or in all taxa together."""
LINE_CHARACTERS = 1_000_000
"""The maximum length of a title or comment line. A sequence line has no limit of its own."""
PEAK_WIDTH = 1_000_000
"""The maximum width to cut around each peak, in bp."""
PEAK_LETTERS = 2_000_000_000
"""The maximum of the width times the number of peaks, in bp."""
CLUSTERS = 200
BOXES = 32
"""The maximum number of boxes in a template."""
GAP = 1_000_000
"""The maximum length of a gap between two boxes."""
MISMATCHES = 1000
"""The maximum k of a k-mismatch distance."""
TAXA = 5000
TREE_TAXA = 500
THREADS = 1024
SWEEP_JOBS = 100_000

LONG_SECONDS = 60
"""The estimated time above which a job is announced with a warning."""
HOPELESS_SECONDS = 24 * 3600
"""The estimated time above which a job is refused unless forced."""
