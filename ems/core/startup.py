"""Process-wide settings for the command line. The library leaves its caller's process alone."""

import gc
import os


def start_lean() -> None:
    # ems does no linear algebra to speak of, and BLAS starts a thread a core when numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and compiling make a great many lasting objects; the collector need not keep visiting.
    gc.set_threshold(500_000)
