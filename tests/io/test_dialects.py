"""Each kind of peak file gives the same peaks, however it was saved."""

import csv
import io

import pytest

from ems import EmsError, Table
from ems.io.peaks.chromosomes import twins
from tests.io.peak_files import intervals

PEAKS = [("chr1", 200, 400, 236), ("chr1", 500, 900, 850), ("chr2", 0, 120, 7)]
NARROW = "{c} {s} {e} p{n} 50 . 5.1 9.2 7.3 {offset}"
DIALECTS = {
    # A header, a row, and whether it has summits. `first` and `top` count from 1.
    "narrowPeak": ("", NARROW, True),
    "hmmratac": ("", "{c} {s} {e} p{n} 50 . 0 0 0 {offset}", True),
    "idr": ("", NARROW + " 3.1 2.2 {s} {e} 9.1 {offset}", True),
    "narrowPeak under three headings": ("#chrom start end", NARROW, True),
    "macs": ("chr start end length abs_summit", "{c} {first} {e} {length} {top}", True),
    "macs 1.4": ("chr start end length summit tags", "{c} {first} {e} {length} {ordinal} 9", True),
    "seacr": ("", "{c} {s} {e} 31.5 1.8 {c}:{before}-{after}", True),
    "rtracklayer": (
        "seqnames start end width strand signalValue peak",
        "{c} {first} {e} {length} * 5.1 {offset}",
        True,
    ),
    "chipseeker": (
        "seqnames start end width strand V4 V5 V6 V7 V8 V9 V10 geneChr",
        "{c} {first} {e} {length} * p{n} 50 . 5.1 9.2 7.3 {offset} 1",
        True,
    ),
    "summits by position": ("chr start end summit", "{c} {s} {e} {summit}", True),
    "chipseeker on bed": (
        "seqnames start end width V4 strand annotation a b geneChr",
        "{c} {first} {e} {length} p{n} * Promoter 1 2 1",
        False,
    ),
    "counts": ("chr start end a b c d e f g", "{c} {s} {e} 1 2 3 4 5 6 7", False),
    "multicov": ("", "{c} {s} {e} 3{n} 1 4{n} 1{n} 5{n} 9{n} 2{n}", False),
    "multicov on bed6": ("", "{c} {s} {e} p{n} 0 + 1{n} 5{n} 9{n} 2{n}", False),
    "intersect": ("", "{c} {s} {e} {c} 0 1736 gene 0 + 40", False),
    "homer": ("#PeakID chr start end strand", "p{n} {c} {first} {e} 0", False),
    "homer with no header": ("", "p{n} {c} {first} {e} +", False),
    "gff": ("", "{c} macs peak {first} {e} . + . ID=p{n}", False),
    "regions": ("", "{c}:{s}-{e}", False),
    "maelstrom": ("loc a b c", "{c}:{s}-{e} 1 47 68", False),
    "signac": ("peak p_val", "{c}-{s}-{e} 8.4e-16", False),
}


def cells(name, bare=False):
    header, row, _ = DIALECTS[name]
    rows = [
        row.format(
            **{"n": n, "c": c.removeprefix("chr") if bare else c, "s": s, "e": e, "first": s + 1},
            **{"length": e - s, "offset": at - s, "ordinal": at - s + 1, "summit": at},
            **{"top": at + 1, "before": at - 5, "after": at + 5},
        ).split()
        for n, (c, s, e, at) in enumerate(PEAKS)
    ]
    return header.split(), rows


def joined(header, rows, **style):
    csv.writer(text := io.StringIO(), **style).writerows([header, *rows] if header else rows)
    return text.getvalue()


def as_text(name):
    return joined(*cells(name), delimiter="\t", lineterminator="\n")


def numbered(rows):
    return [[n + 1, *row] for n, row in enumerate(rows)]


SAVING = {
    "plain": lambda header, rows: joined(header, rows, delimiter="\t", lineterminator="\n"),
    "notepad": lambda header, rows: joined(header, rows, delimiter="\t").encode("utf-16"),
    "excel": lambda header, rows: joined(header, rows).encode("utf-8-sig"),
    "european": lambda header, rows: joined(
        header, [[c.replace(".", ",") if c != "." else c for c in r] for r in rows], delimiter=";"
    ),
    "spaces": lambda header, rows: "# a note\n" + joined(header, rows, delimiter=" "),
    "write.csv": lambda header, rows: joined(
        header and ["", *header], numbered(rows), quoting=csv.QUOTE_ALL
    ),
    "write.table": lambda header, rows: joined(header, numbered(rows), delimiter="\t"),
    "pandas": lambda header, rows: joined(
        ["", *(header or map(str, range(len(rows[0]))))], numbered(rows), delimiter="\t"
    ),
}


def read(path):
    return [(*each.region[:3], each.summit) for each in intervals(path)]


@pytest.mark.parametrize("saved", SAVING)
@pytest.mark.parametrize("name", DIALECTS)
def test_every_dialect_however_it_was_saved(write, name, saved):
    for bare in (False, True):
        header, rows = cells(name, bare)
        if saved in ("write.csv", "write.table", "pandas") and len(header) == 3:
            header = []  # Such programs head every column or none.
        expected = [
            (c.removeprefix("chr") if bare else c, s, e, at if DIALECTS[name][2] else None)
            for c, s, e, at in PEAKS
        ]
        assert read(write("p", SAVING[saved](header, rows))) == expected


def test_the_user_can_name_the_summits_or_do_without(write):
    path = write("p", "chr\tstart\tend\tapex\tfar\nchr1\t200\t400\t36\t900\n")
    assert [read(Table(path, summit=column))[0][3] for column in ("Apex", 4, "none")] == [
        236,
        236,
        None,
    ]
    assert read(Table(write("q", as_text("narrowPeak")), summit="none"))[0][3] is None
    for column, message in (("far", "neither positions"), ("top", "no column 'top'")):
        with pytest.raises(EmsError, match=message):
            read(Table(path, summit=column))


def test_homers_strand_1_is_minus_and_ensembls_is_plus(write):
    def reverse(text):
        return [each.region.reverse for each in intervals(write("p", text))]

    assert reverse("PeakID chr start end strand\na chr1 5 9 1\nb chr1 5 9 0\n") == [True, False]
    assert reverse("a chr1 5 9 1\nb chr1 5 9 0\n") == [True, False]
    assert reverse("chr start end strand\nchr1 5 9 1\nchr1 5 9 -1\n") == [False, True]


def test_a_start_below_zero_is_clipped_and_its_summit_stays(write):
    assert read(write("p", "chr1 -1 90 p 5 . 1.5 2 3 41\n")) == [("chr1", 0, 90, 40)]


def test_blocks_are_joined_under_a_header_with_row_names(write):
    text = ",chr,chromStart,chromEnd,strand,blockCount,blockSizes,blockStarts\n"
    path = write("p", text + '1,chr1,800,1400,+,2,"60,40,","0,560"\n')
    assert intervals(path, True)[0].region.exons == [(800, 860), (1360, 1400)]


@pytest.mark.parametrize(
    ("peaks", "genome", "expected"),
    [
        ("chr1 chrX chrM", "1 X MT", "1 X MT"),
        ("1 2", "chr1 chr2", "chr1 chr2"),
        ("chr4 chr10", "chrII chrIV chrX", "chrIV chrX"),
        ("chrIV chrX", "chr4 chr10", "chr4 chr10"),
        ("chr10", "chr2 chrX", "?"),
        ("chrX", "chr2 chr10", "?"),
        ("chrIV", "chr4 chrX", "?"),
        ("CHR1", "1 chr1", "?"),
    ],
)
def test_a_chromosome_is_matched_only_if_one_reading_fits(peaks, genome, expected):
    found = twins(peaks.split(), genome.split())
    assert [found.get(name, "?") for name in peaks.split()] == expected.split()


def test_a_row_that_is_cut_short_leaves_the_others_their_summits(write):
    assert read(write("p", as_text("narrowPeak")[:-12])) == [*PEAKS[:2], ("chr2", 0, 120, None)]
