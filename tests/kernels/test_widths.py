"""Kernels are compiled for the processor at hand, and must give the same with narrower vectors."""

import os
import subprocess
import sys

import pytest
from llvmlite import binding

WIDTHS = {128: ("", "avx2"), 256: ("+avx2", "avx512f")}
"""The features to compile for, and the one with which all other tests use wider vectors."""
PROGRAM = """
from tests.models.profile import test_profile
from tests.search.selective import test_tiles
from tests.search.stacks import test_stacks
from ems import find_motifs
from tests import oracles

test_profile.test_scores_and_best_alignments(20, 1)
texts = ["TTGATTACAGG", "CCGATACACC" * 30]
assert find_motifs(texts, 7, 1, engine="index") == oracles.motifs(texts, 7, 1)
test_stacks.test_whole_result_sets(3)
test_stacks.test_motifs_that_fill_a_word(32, 1)
test_stacks.test_whole_result_sets_of_proteins(1)
for metric in ("edit", "hamming"):
    test_tiles.test_the_strings_that_a_text_holds(test_tiles.DNA, 31, metric)
"""


@pytest.mark.slow
@pytest.mark.parametrize("bits", WIDTHS)
def test_each_narrower_width(bits, tmp_path):
    features, wider = WIDTHS[bits]
    if not binding.get_host_cpu_features().get(wider):
        pytest.skip(f"this processor has nothing wider than {bits} bits")
    settings = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    assert subprocess.call([sys.executable, "-c", PROGRAM], env=os.environ | settings) == 0
