import random

import pytest

from ems import EmsWarning
from tests import oracles
from tests.cases import random_text
from tests.discovery.cases import (
    FIRST,
    SECOND,
    blurred,
    discover_motifs,
    holding,
    resembles,
    significant,
    with_copies,
)

pytestmark = pytest.mark.slow

CODON = ("AAGGGCT", "AAATTCCG", "TTTAACG")


@pytest.mark.parametrize("count", [30, 450])
def test_biased_random_sequences_have_no_significant_motif(count):
    chance = random.Random(count)
    sets = [[random_text(chance, 100, "AAATTTCG") for _ in range(count)] for _ in range(6)]
    assert [significant(discover_motifs(texts)) for texts in sets] == [[]] * 6


@pytest.mark.filterwarnings("ignore:the controls differ")
def test_what_the_controls_share_is_not_reported():
    chance = random.Random(3)
    texts, controls = (
        with_copies(chance, 80, 90, [FIRST, SECOND]),
        with_copies(chance, 80, 99, [FIRST]),
    )
    real = [m.motif for m in discover_motifs(texts, control=controls, l=12, d=1) if m.evalue < 0.05]
    assert real in ([SECOND], [oracles.reverse_complement(SECOND)])


def test_short_controls_do_not_make_everything_enriched():
    chance = random.Random(4)
    texts, controls = (
        [random_text(chance, m) for _ in range(n)] for n, m in ((100, 300), (900, 30))
    )
    with pytest.warns(EmsWarning, match="recut"):
        assert discover_motifs(texts, control=controls, l=[6, 8])[0].evalue > 0.05


@pytest.mark.parametrize("count", [50, 500])
@pytest.mark.parametrize("shape", ["ragged", "masked"])
def test_controls_of_another_shape_leave_noise_and_shared_motifs_insignificant(count, shape):
    chance = random.Random(count)
    texts, controls = (
        holding(chance, count, 200, lambda: blurred(chance, FIRST), 0.6) for _ in "ab"
    )
    if shape == "ragged":
        controls = [piece for text in controls for piece in (text[:30], text[30:])]
    else:
        controls = [text[:40] + text[40:120].lower() + text[120:] for text in controls]
    with pytest.warns(EmsWarning, match="recut"):
        found = discover_motifs(texts, control=controls, mask_lowercase=True)
    assert significant(found) == []


def test_overlapping_sequences_are_not_evidence():
    genome = random_text(random.Random(5), 8000)
    for step in (160, 270):
        texts = [genome[i : i + 300] for i in range(0, 7700, step)]
        assert significant(discover_motifs(texts)) == []


def test_near_duplicates_count_once():
    chance = random.Random(6)
    texts = [random_text(chance, 200) for _ in range(10)]
    with pytest.warns(EmsWarning, match="each counts once"):
        assert significant(discover_motifs([blurred(chance, t, 0.01) for t in texts * 6])) == []


def test_gc_content_alone_is_nothing_but_a_u_tract_is_a_motif():
    chance = random.Random(7)
    controls = [random_text(chance, 80, "AAAATTTTCCCCCGGGGG") for _ in range(1000)]
    plain, bound = (
        holding(chance, 600, 80, lambda: "T" * 8, share, "AAAAATTTTTCCCCGGGG") for share in (0, 0.3)
    )
    assert significant(discover_motifs(plain, control=controls, alphabet="rna")) == []
    [tract] = significant(discover_motifs(bound, control=controls, alphabet="rna"))
    assert "U" * 7 in tract.motif


def test_controls_of_quite_another_gc_content_give_no_motif():
    chance = random.Random(8)
    texts, controls = (
        [random_text(chance, 200, x) for _ in range(50)] for x in ("GGCCAT", "AATTGC")
    )
    with pytest.warns(EmsWarning, match="no controls of their GC content"):
        assert significant(discover_motifs(texts, control=controls)) == []


def test_controls_that_include_the_cases_cost_them_nothing():
    chance = random.Random(9)
    texts = holding(chance, 60, 80, lambda: SECOND, 0.5)
    others = [random_text(chance, 80) for _ in range(200)]
    best = [discover_motifs(texts, control=each)[0] for each in (others, texts + others)]
    assert best[0].evalue == best[1].evalue < 1e-6


@pytest.mark.parametrize("controlled", [False, True])
def test_more_sequences_of_the_same_kind_give_a_smaller_evalue(controlled):
    chance, evalues = random.Random(10), []
    for count in (40, 100, 190, 260, 400):
        texts = holding(chance, count, 100, lambda: SECOND, 0.2)
        controls = [random_text(chance, 100) for _ in range(3 * count)] if controlled else None
        evalues.append(discover_motifs(texts, control=controls)[0].evalue)
    assert evalues == sorted(set(evalues), reverse=True)


def test_codon_bias_is_no_motif_and_hides_none():
    chance = random.Random(1)

    def coding(codons):
        return "".join(random_text(chance, 1, s) for _ in range(codons) for s in CODON)

    texts = [coding(50) + FIRST * (n % 3 == 0) + coding(50)[len(FIRST) % 3 :] for n in range(150)]
    [motif] = significant(discover_motifs(texts))
    assert resembles(motif.motif, FIRST)
