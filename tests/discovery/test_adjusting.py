"""What is adjusted for must not fake a motif, and must not erase one either."""

import math
import random
import re

import pytest

from ems import EmsWarning, enrich_motifs
from tests.cases import random_text
from tests.discovery.cases import (
    FIRST,
    SECOND,
    blurred,
    discover_motifs,
    holding,
    jaspar,
    resembles,
    significant,
)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("ours", "theirs"), [(99, 100), (15, 16), (104, 100)])
def test_a_cluster_of_a_slightly_other_length_keeps_its_motif(ours, theirs):
    chance = random.Random(ours)
    texts = holding(chance, 200, ours, lambda: SECOND, 0.4) + holding(chance, 400, theirs, str)
    [motif] = significant(discover_motifs(texts, cluster=["a"] * 200 + ["b", "c"] * 200))
    assert (resembles(motif.motif, SECOND), motif.cluster, motif.evalue < 1e-15) == (
        True,
        "a",
        True,
    )


@pytest.mark.parametrize("design", ["score", "control"])
def test_designs_on_a_few_backgrounds_show_their_motif_and_no_background(design):
    """The backgrounds differ in activity by as much as the motif adds."""
    chance, texts, scores = random.Random(1), [], []
    for _ in range(8):
        background, level = random_text(chance, 120), chance.gauss(0, 2)
        for number in range(80):
            insert, at = random_text(chance, 12) if number % 4 else SECOND, chance.randrange(108)
            texts.append(background[:at] + insert + background[at + 12 :])
            scores.append(level + chance.gauss(3 * (insert == SECOND), 1))
    options = {"sequences": texts, "score": scores}
    if design == "control":
        high, low = (
            [t for t, s in zip(texts, scores, strict=True) if (s > 2) == side] for side in (1, 0)
        )
        options = {"sequences": high, "control": low}
    [motif] = significant(discover_motifs(**options))
    assert resembles(motif.motif, SECOND)
    assert motif.evalue < 1e-12


def test_controls_far_poorer_in_gc_leave_a_motif_and_still_explain_their_own(write):
    chance, own, shared = random.Random(2), "TGCGCATGCGCA", "GGGCGGAGCT"
    cases = holding(chance, 200, 100, lambda: shared, 0.5, "GGGCCCAT")
    cases += holding(chance, 200, 100, lambda: own, 0.4, "GGGCCCAT")
    controls = holding(chance, 400, 100, lambda: shared, 0.25, "AAATTTGC")
    with pytest.warns(EmsWarning, match="compared with their own shuffles"):
        [motif] = significant(discover_motifs(cases, control=controls))
    assert resembles(motif.motif, own)
    known = write("known", jaspar({"own": own, "shared": shared}))
    with pytest.warns(EmsWarning, match="compared with their own shuffles"):
        rows = enrich_motifs(cases, control=controls, known=known)
    assert [row.name for row in significant(rows)] == ["own"]


def test_masking_most_of_every_case_leaves_no_false_motif():
    chance = random.Random(3)
    cases = [
        random_text(chance, 7) + blurred(chance, FIRST + "TTGCAC") + random_text(chance, 7)
        for _ in range(300)
    ]
    assert len(significant(discover_motifs(cases, control=holding(chance, 900, 34, str)))) == 1


def test_inflation_is_measured_shown_and_corrected(tmp_path):
    """Cases and controls follow different Markov chains, so all words differ a little."""
    chance = random.Random(4)

    def walks(count):
        odds = {
            a + b + c: chance.lognormvariate(0, 0.12)
            for a in "ACGT"
            for b in "ACGT"
            for c in "ACGT"
        }
        for _ in range(count):
            text = random_text(chance, 2)
            while len(text) < 100:
                text += chance.choices("ACGT", [odds[text[-2:] + c] for c in "ACGT"])[0]
            yield text

    cases, controls = list(walks(2500)), list(walks(2500))
    cases[:150] = [text[:40] + SECOND + text[52:] for text in cases[:150]]
    motif, *others = discover_motifs(cases, tmp_path, control=controls)
    assert all(other.evalue > 1e-5 for other in others)
    assert resembles(motif.motif, SECOND)
    page = (tmp_path / "report.html").read_text()
    assert float(re.search(r"Inflation</th><td>([\d.]+)", page)[1]) > 2
    log_lr, inflation, price, offset = map(
        float, re.search(r"ln E = ([\d.]+) .* / ([\d.]+) .* ([\d.]+) .* \+ ([\d.]+)", page).groups()
    )
    assert motif.evalue == pytest.approx(
        math.exp(price - offset - log_lr / inflation), rel=0.9, abs=0
    )


def test_a_few_strongly_changed_rows_count(tmp_path, write):
    """The word is common everywhere, and only 30 of 4,000 rows respond."""
    chance, word = random.Random(5), "GATCCGTA"
    texts = holding(chance, 30, 100, lambda: word) + holding(chance, 3970, 100, lambda: word, 0.15)
    scores = [chance.gauss(-8 * (number < 30), 1) for number in range(4000)]
    [motif] = significant(discover_motifs(texts, tmp_path, score=scores))
    assert (resembles(motif.motif, word), motif.effect < 0) == (True, True)
    assert "sequences with the lowest scores" in (tmp_path / "report.html").read_text()
    assert significant(enrich_motifs(texts, score=scores, known=write("k", jaspar({"k": word}))))
