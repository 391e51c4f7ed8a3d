"""What a row and its report say is true of its sites."""

import random
import re
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest

import ems
from ems.io.peaks.assembly import looks_bacterial
from tests.cases import fasta, random_text
from tests.discovery.cases import blurred, discover_motifs, holding, jaspar, regulated, significant

pytestmark = pytest.mark.slow

WORD = "GGTTCCAATC"


def at_one_place(chance, count, word):
    """A third have a blurred copy near position 100."""
    texts = [random_text(chance, 300) for _ in range(count)]
    for number in range(count // 3):
        at = chance.randint(95, 105)
        texts[number] = texts[number][:at] + blurred(chance, word) + texts[number][at + len(word) :]
    return texts


@pytest.mark.parametrize("design", ["shuffles", "controls", "score", "clusters"])
def test_a_rows_figures_agree_with_its_sites(design, tmp_path):
    chance = random.Random(1)
    texts, others = at_one_place(chance, 300, "TGACGC"), at_one_place(chance, 300, "")
    options = {
        "shuffles": {},
        "controls": {"control": others},
        "score": {"score": [chance.gauss(2 * (n < 100), 1) for n in range(300)]},
        "clusters": {"cluster": ["a"] * 120 + ["b"] * 180},
    }[design]
    found = discover_motifs(texts, tmp_path, **options)
    assert significant(found)
    for motif in found:
        numbers = {int(site.sequence[3:]) for site in motif.sites}
        own = [n for n in numbers if not motif.cluster or (n <= 120) == (motif.cluster == "a")]
        assert motif.support == len(own)
        least, most = (
            (motif.support + a) / max(1e-9, motif.control_support + b)
            for a, b in ((0, 1.5), (1, -0.5))
        )
        assert least <= motif.enrichment <= most
    written = pd.read_csv(tmp_path / "matrix.tsv", sep="\t")
    pd.testing.assert_frame_equal(written, ems.site_matrix(found), check_dtype=False)
    assert (len(written), written.iloc[:, 1].sum()) == (300, len(found[0].sites))


def test_the_position_plot_also_has_the_matches_outside_the_interval(tmp_path):
    [motif] = significant(discover_motifs(at_one_place(random.Random(2), 300, "TGACGC"), tmp_path))
    assert motif.position_from > 90
    bars = ElementTree.parse(tmp_path / "figures/motif1_position.svg").findall("{*}rect")[1:]
    assert sum(float(bar.get("height")) > 0 for bar in bars) > 20


def test_genes_keep_the_users_ids_and_the_report_names_those_not_found(write, tmp_path):
    genome, annotation, genes = regulated(random.Random(3), WORD)
    annotation = re.sub(r"ID=g(\d+)", r"ID=g\1;Name=Symbol\1", annotation)
    files = {"genome": write("g.fa", genome), "annotation": write("g.gff3", annotation)}
    with pytest.warns(match="not in"):
        found = discover_motifs([*genes, "<lost>"], tmp_path / "o", **files)
    assert ems.site_matrix(found)["id"].tolist() == genes
    assert {site.peak for site in found[0].sites} == set(genes)
    page = (tmp_path / "o/report.html").read_text()
    assert ("&lt;lost&gt;" in page, "ems discover " in page) == (True, True)


def test_of_two_equal_matches_the_enriched_one_gives_the_name(write):
    """Both match the short motif, but only one of them has the flank that its sites have."""
    chance = random.Random(4)
    known = write("k", jaspar({"other": "GCACGTTCG", "right": "GCACGTTCA"}))
    texts = holding(chance, 200, 80, lambda: "GCACGTTCA", 0.5)
    assert discover_motifs(texts, known=known, l=8, model="string")[0].known_as == "right"


@pytest.mark.parametrize(
    ("word", "repeat"),
    [("CCCCTTA", "no"), ("TATATAAA", "no"), ("CA" * 7, "simple"), ("A" * 12, "poly-A")],
)
def test_only_sites_that_lie_in_tandem_repeats_are_flagged(word, repeat):
    chance = random.Random(5)
    cases, controls = (holding(chance, 200, 80, lambda w=w: w, 0.7) for w in (word, ""))
    assert discover_motifs(cases, control=controls)[0].repeat == repeat


def test_the_limit_counts_for_each_cluster_and_is_stated():
    chance = random.Random(6)
    words = [random_text(chance, 10) for _ in range(3)]
    texts = [text for word in words for text in holding(chance, 40, 60, lambda w=word: w)]
    with pytest.warns(match="cluster .* cut short at --max-motifs 1"):
        found = discover_motifs(texts, cluster=sorted("abc" * 40), max_motifs=1)
    assert sorted(motif.cluster for motif in significant(found)) == [*"abc"]


@pytest.mark.parametrize(
    ("lengths", "genes", "expected"),
    [
        ({"NC_000913.3": 4_600_000}, None, True),
        ({f"contig{n}": 100_000 for n in range(40)}, 3900, True),
        ({"chrIV": 1_500_000}, None, False),
        ({f"c{n}": 750_000 for n in range(16)}, 6500, False),
    ],
)
def test_which_genomes_look_bacterial(lengths, genes, expected):
    assert looks_bacterial(lengths, genes) == expected


def test_jaspar_is_not_applied_to_a_bacterium_unless_asked_for(write):
    genome, annotation, genes = regulated(random.Random(7), WORD, count=1100)
    files = {"genome": write("g.fa", genome), "annotation": write("g.gff3", annotation)}
    with pytest.raises(ems.EmsError, match=r"looks bacterial .* --known"):
        ems.enrich_motifs(genes, **files)
    assert ems.enrich_motifs(genes, **files, species="yeast")


def test_the_headline_leads_with_a_known_motif_if_there_is_no_other(write, tmp_path):
    chance = random.Random(8)
    cases, controls = (
        holding(chance, 60, 200, lambda: "GTTACG", 0.35),
        holding(chance, 200, 200, str),
    )
    known = write("k", jaspar({"Faint": "GTTACG"}))
    found = discover_motifs(cases, tmp_path, control=controls, known=known, l=30, d=0)
    assert all(motif.evalue > 0.05 for motif in found)
    assert re.search(
        r"<strong>1 .*known motif.*\s+Faint</strong>", (tmp_path / "report.html").read_text(), re.S
    )


def test_a_terminal_gets_a_short_table_and_ems_logo_draws_the_reports(cli, write, monkeypatch):
    chance = random.Random(9)
    site = lambda: blurred(chance, f"TTGACAC{random_text(chance, chance.randint(3, 6))}GTATAAT")  # noqa: E731
    write("in.fa", fasta(holding(chance, 100, 60, site)))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    printed = cli("discover", "in.fa", "--known", "none", "--max-motifs", 1, "-o", "o").out
    assert printed.split()[:4] == ["rank", "consensus", "support", "control_support"]
    cli("logo", "o/motifs.tsv", "-o", "logo.svg")

    def shapes(path):
        root = ElementTree.parse(path)
        heights = [
            (use.get("href"), use.get("transform").split()[3]) for use in root.findall("{*}use")
        ]
        return heights, [text.text for text in root.findall("{*}text") if "spacer" in text.text]

    assert shapes("logo.svg") == shapes("o/figures/motif1_logo.svg") != ([], [])
