"""Overlapping sites, PAMs, circles, long strings, and the first look at a long text."""

import random
import re
from functools import cache
from itertools import product

import edlib
import pytest

from ems import EmsError, scan_sites
from ems.models.strings import prefilter
from ems.sites import scan, stream
from tests.cases import awkward_text, mutated, random_text
from tests.oracles import reverse_complement
from tests.sites.test_scan import replayed_edits, sprinkled

pytestmark = pytest.mark.filterwarnings("ignore::ems.EmsWarning")


@cache
def cost(motif, text):
    """The fewest edits, and among those the fewest indels."""
    if not motif or not text:
        return (len(motif + text),) * 2
    edits, indels = cost(motif[1:], text[1:])
    gapped = min(cost(motif[1:], text), cost(motif, text[1:]))
    return min((edits + (motif[0] != text[0]), indels), (gapped[0] + 1, gapped[1] + 1))


def spans(sites):
    return sorted((site.start, site.end, site.strand, site.edits) for site in sites)


@pytest.mark.parametrize("seed", range(30))
def test_all_sites_are_the_best_for_their_end_and_then_for_their_start(seed):
    chance = random.Random(seed)
    motif, d = random_text(chance, 6, chance.choice(["ACGT", "AT"])), seed % 3
    text, best = sprinkled(chance, motif, d, 5), {}
    for strand, view in zip("+-", (motif, reverse_complement(motif)), strict=True):
        for end in range(1, len(text) + 1):
            price, length = min(
                (cost(view, text[end - n : end]), n) for n in range(min(9, end) + 1)
            )
            if price[0] <= d:
                key = (end - length, strand)
                best[key] = min(best.get(key, (price, end)), (price, end))
    expected = sorted((start, end, sign, price[0]) for (start, sign), (price, end) in best.items())
    assert (
        spans(scan_sites([text], motif, d, strand="both", overlapping=True, alphabet="dna"))
        == expected
        != []
    )


@pytest.mark.parametrize("seed", range(40))
def test_every_pam_with_a_guide_beside_it_is_found(seed):
    chance = random.Random(seed)
    pam, pattern, side = chance.choice([("NGG", "[ACGT]GG", 3), ("TTV", "TT[ACG]", 5)])
    guide, d, metric = random_text(chance, 7), seed % 3, chance.choice(["edit", "edit", "hamming"])
    whole = guide + "AGG" if side == 3 else "TTA" + guide
    text, expected = sprinkled(chance, whole, d, 8) + whole, set()
    for strand, view in zip("+-", (text, reverse_complement(text)), strict=True):
        for found in re.finditer(f"(?={pattern})", view):
            edge = found.start() + 3 * (side == 5)
            room = view[edge:] if side == 5 else view[:edge][::-1]
            along = guide if side == 5 else guide[::-1]
            edits = min(cost(along, room[:n])[0] for n in range(10))
            if metric == "hamming":
                edits = sum(map(str.__ne__, along, room)) if len(room) >= 7 else 7
            if edits <= d:
                expected.add((edge if strand == "+" else len(text) - edge, strand, edits))

    def edges(overlapping):
        options = {"pam": pam, "metric": metric, "overlapping": overlapping, "alphabet": "dna"}
        sites = list(scan_sites([text], guide, d, **options))
        assert all(replayed_edits(site) == site.edits for site in sites)
        return [
            (s.end if (side == 3) == (s.strand == "+") else s.start, s.strand, s.edits)
            for s in sites
        ]

    assert sorted(edges(overlapping=True)) == sorted(expected)
    assert set() < set(edges(overlapping=False))
    assert {edge[:2] for edge in edges(overlapping=False)} <= {edge[:2] for edge in expected}


def test_the_side_of_a_pam(cli, write):
    write("in", ">before\nTTTAGATTACAGATCCCC\n>after\nCCCCGATTACAGATTTTA\n")
    search = ("scan", "in", "--motif", "GATTACAGAT", "-d", 0, "--pam", "TTTV")
    assert ("before\t5\t14" in cli(*search).out, "after" in cli(*search).out) == (True, False)
    assert "5' end" in cli(*search[:-1], "TTTA").err
    assert "after\t5\t14" in cli(*search, "--pam-side", 3).out
    assert "no PAM" in cli(*search[:-2], "--pam-side", 3).err
    assert list(scan_sites(["CCAATCTGTAATC"], "GATTACAGAT", 0, pam="NGG", strand="forward")) == []


@pytest.mark.parametrize("seed", range(24))
def test_a_circle_has_the_same_sites_wherever_it_is_cut(seed):
    chance = random.Random(seed)
    motif = "GATTACAGGCTC"
    copies = (mutated(chance, motif, 1) + "TGG" + random_text(chance, 9) for _ in range(3))
    text = "".join(chance.choice([copy, reverse_complement(copy)]) for copy in copies)
    options = {"strand": "both", "pam": [None, "NGG"][seed % 2], "overlapping": seed % 3 == 0}
    straight = [
        s for s in spans(scan_sites([text * 3], motif, 1, **options)) if s[0] // len(text) == 1
    ]
    turns = range(len(text))
    sites = list(
        scan_sites([text[n:] + text[:n] for n in turns], motif, 1, circular=True, **options)
    )
    for n in turns:
        moved = [((a - n) % len(text), b - a, *rest) for a, b, *rest in straight]
        own = spans(site for site in sites if site.sequence == f"seq{n + 1}")
        assert own == sorted((start, start + length, *rest) for start, length, *rest in moved)
    assert len(straight) >= 3


def test_a_site_across_the_origin_in_bed_and_in_a_tiny_circle(cli, write):
    write("in", ">empty\n>tiny\nGATT\n>p\nACAGGCCCCCGATT\n")
    search = ("scan", "in", "--motif", "GATTACA", "--motif", "GATTGA", "-d", 0, "--circular")
    assert cli(*search).out.splitlines()[1].split()[1:4] == ["p", "11", "17"]
    lines = cli(*search, "--format", "bed").out.splitlines()
    assert [line.split()[:3] for line in lines] == [["p", "10", "14"], ["p", "0", "3"]]


@pytest.mark.parametrize(("l", "d"), [(63, 5), (64, 9), (65, 0), (129, 20), (400, 90), (1000, 40)])
def test_long_strings_against_edlib(l, d):
    chance = random.Random(l)
    motif = random_text(chance, l)
    copies = [mutated(chance, motif, edits) for edits in (0, d // 2, d, d + d // 4 + 2, 3 * d + 9)]
    texts = [
        random_text(chance, 40 * n) + copy + random_text(chance, 30)
        for n, copy in enumerate(copies)
    ]
    sites = list(scan_sites(texts, motif, d))
    distances = [edlib.align(motif, text, "HW")["editDistance"] for text in texts]
    assert [site.edits for site in sites] == [each for each in distances if each <= d]
    assert all(replayed_edits(site) == site.edits for site in sites)
    with pytest.raises(EmsError, match="1,000"):
        scan_sites(texts, "A" * 1001, 0)


@pytest.mark.parametrize("seed", range(24))
def test_the_first_look_and_short_stretches_lose_nothing(seed, monkeypatch):
    chance = random.Random(seed)
    l, d = [(10, 0), (20, 3), (23, 2), (40, 6), (90, 14), (300, 40)][seed % 6]
    motif = random_text(chance, l)
    views = [motif + "AGG", reverse_complement(motif + "TGG")]
    copies = [mutated(chance, chance.choice(views), chance.choice([0, d, d])) for _ in range(9)]
    text = "".join(
        copy + random_text(chance, chance.randint(0, 300 * l)) + awkward_text(chance, 50)
        for copy in copies
    )
    options = {
        "strand": "both",
        "metric": chance.choice(["edit", "edit", "hamming"]),
        "overlapping": chance.random() < 0.5,
        "pam": chance.choice([None, "NGG"]),
    }
    texts, wanted = [text + views[0], views[1] + "A"], motif[:3] + "N" + motif[4:]
    monkeypatch.setattr(prefilter, "SHORTEST_TEXT", 1 << 40)
    plain = list(scan_sites(texts, wanted, d, **options))
    looks, mark = [], prefilter._pieces
    monkeypatch.setattr(prefilter, "SHORTEST_TEXT", 0)
    monkeypatch.setattr(prefilter, "_MOST_COVERED", 1)
    monkeypatch.setattr(prefilter, "_pieces", lambda *size: looks.append(mark(*size)) or looks[-1])
    assert list(scan_sites(texts, wanted, d, **options)) == plain != []
    assert all(looks) and looks
    monkeypatch.setattr(stream, "BATCH_LETTERS", 1000)
    for name, value in (
        ("_CONTEXT", 0),
        ("_SHORTEST_STRETCH", 97 * l),
        ("_LONGEST_STRETCH", 97 * l),
    ):
        monkeypatch.setattr(scan, name, value)
    assert list(scan_sites(texts, wanted, d, **options)) == plain


NAMED = (
    ">g_1 one\nGATT\nACA\n>=b\nCCGGAT\n",
    "g_1\tGATTACA\n=b\tCCGGAT\n",
    "GATTACA\tg_1\nCCGGAT\t=b\n",
    '"Name";"Sequence"\r\n"g_1";"GATTACA"\r\n;\r\n"=b";"ccggat"\r\n',
    "My guides,,\nmotif,d,name\nGATTACA,0,g_1\nCCGGAT,0,=b\n",
)


@pytest.mark.parametrize(("text", "encoding"), list(product(NAMED, ["utf-8-sig", "utf-16"])))
def test_motifs_keep_their_names(cli, write, text, encoding):
    search = (
        "scan",
        write("in", ">s\nGATTACACCGGAT\n"),
        "--motifs",
        write("m", text.encode(encoding)),
        "-d",
        0,
    )
    rows = [line.split("\t") for line in cli(*search).out.splitlines()]
    assert [(r[0], r[-1]) for r in rows] == [
        ("motif", "name"),
        ("GATTACA", "g_1"),
        ("CCGGAT", "'=b"),
    ]
    assert cli(*search, "--format", "bed").out.split()[3::6] == ["g_1", "'=b"]


def test_names_in_python_and_lists_with_none(cli, write):
    assert [site.name for site in scan_sites(["GATTACA"], {"x": "ATT", "y": "att"}, 0)] == [
        "x",
        "y",
    ]
    write("in", ">s\nGATTACA\n")
    for text in ("ATT\nACA\n", "ATT\t12\nACA\t9\n"):
        lines = cli("scan", "in", "--motifs", write("m", text), "-d", 0).out.splitlines()
        assert [line.split()[-1] for line in lines] == ["cigar", "3=", "3="]
    for text in (">a\nGAN3CA\n", "GAT-CA\n"):
        assert "only letters" in cli("scan", "in", "--motifs", write("m", text), "-d", 0).err


def test_non_significant_rows_are_scanned_only_if_asked_for_or_alone(cli, write):
    head, weak = "motif\td\tevalue\n", "CCGGAT\t0\t3.9\n"
    scan = ("scan", write("in", ">s\nGATTACACCGGAT\n"), "--motifs")
    table = write("m", f"{head}GATTACA\t0\t1e-400\n{weak}")
    assert "CCGGAT" not in cli(*scan, table).out
    assert len(cli(*scan, table, "--all-motifs").out.splitlines()) == 3
    _, out, err = cli(*scan, write("w", head + weak))
    assert ("CCGGAT" in out, "none of these motifs is significant" in err) == (True, True)


def test_bed_has_short_ascii_names_and_no_strand_for_proteins(cli, write):
    table = write("m", f"name\tmotif\n{'é x' * 200}\tWKLEP\n")
    line = cli("scan", write("in", ">s\nMWKLEPQ\n"), "--motifs", table, "-d", 0, "--format", "bed")
    *_, name, _, strand = line.out.split("\t")
    assert (len(name), name.isascii(), strand) == (255, True, ".\n")


@pytest.mark.parametrize(
    ("guide", "pam", "warned"),
    [
        ("AC" * 10 + "TGG", "NGG", True),
        ("AC" * 10 + "NGG", "NGG", True),
        ("TTTA" + "AC" * 10, "TTTV", True),
        ("AC" * 9 + "GG", "NGG", False),
        ("AC" * 12, "TTTV", False),
    ],
)
def test_a_guide_that_includes_its_pam_gets_a_warning(cli, write, guide, pam, warned):
    err = cli("scan", write("in", ">s\nGATTACA\n"), "--motif", guide, "-d", 1, "--pam", pam).err
    assert ("include their PAM" in err, "warning" in err) == (warned, warned)


def test_a_sheet_with_two_columns_of_sequences_gets_advice_that_works(cli, write):
    scan = ("scan", write("in", ">s\nGATTACAGATTACA\n"), "-d", 0, "--motifs")
    sheet = (
        "name,before,after\np1,GATTACAGATTACA,CCGGATCCGGATAA\np2,TTGACAGATTACAG,ACGGATCCGGATAC\n"
    )
    assert "head the column of motifs `motif`" in cli(*scan, write("m", sheet)).err
    assert cli(*scan, write("m", sheet.replace("before", "motif"))).out.split()[-1] == "p1"
