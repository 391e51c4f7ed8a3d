"""Peak tables of other programs, and those with a few faults."""

import random

import pytest

import ems
from ems import EmsError
from ems.io.peaks import holds_peaks
from ems.io.peaks.chromosomes import twins, twins_by_title
from tests.io.peak_files import intervals

PEAKS = [(1000 * n + 7, 1000 * n + 407 + n, 150 + 5 * n) for n in range(1, 21)]


def table(header, form, peaks=PEAKS):
    rows = (
        form.format(
            n=n, start=start, first=start + 1, end=end, offset=offset, size=end - start,
            left=start + offset - 20, right=start + offset + 20,
        )
        for n, (start, end, offset) in enumerate(peaks, 1)
    )  # fmt: skip
    return "\n".join(filter(None, [header, *rows])).replace(" | ", "\t") + "\n"


@pytest.fixture
def read(write):
    return lambda text: intervals(write("peaks.txt", text))


HEADED_TABLES = [
    ("GeneID | Chr | Start | End | Strand", "p{n} | c1 | {first} | {end} | +"),
    (
        "#name (cmd = mergePeaks a b) | chr | start | end | strand | Stat | Parent files",
        "m{n} | c1 | {first} | {end} | + | 1.5 | a",
    ),
    ("motif_id | sequence_name | start | stop | strand", "M | c1 | {first} | {end} | +"),
    (
        "Gene stable ID | Chromosome/scaffold name | Gene start (bp) | Gene end (bp)",
        "G{n} | c1 | {first} | {end}",
    ),
    (
        "Chromosome/scaffold name | Exon region start (bp) | Exon region end (bp)",
        "c1 | {first} | {end}",
    ),
    ("Chromosome/scaffold name | Start (bp) | End (bp)", "c1 | {first} | {end}"),
    ("Gene start (bp) | Gene end (bp) | Chromosome/scaffold name", "{first} | {end} | c1"),
    ('"chrom","start","end","gene"', '"c1",{start},{end},"A;B"'),
    ("chrom,start,end,gene", "c1,{start},{end},A;B"),
    ("chrom,start,end,note", 'c1,{start},{end},"seen\n2 times"'),
    ("p | fold | cluster | gene", "1e-9 | 1.5 | 0 | c1-{start}-{end}"),
    ('"","p","gene"', '"c1-{start}-{end}1",0.5,"c1-{start}-{end}"'),
    ('"","p","fold"', '"c1-{start}-{end}.1",0.5,2.5'),
    (
        "",
        "c1 | {start} | {end} | . | 9 | . | 5.0 | 5.0 | {start} | {end} | 1.5",
    ),
]


@pytest.mark.parametrize(("header", "form"), HEADED_TABLES)
def test_places_are_read_as_their_program_means_them(read, header, form, recwarn):
    found = [(*peak.region[:3], peak.summit) for peak in read(table(header, form))]
    assert found == [("c1", start, end, None) for start, end, _ in PEAKS]
    assert not recwarn


@pytest.mark.parametrize(
    "form",
    [
        "c1 | {start} | {end} | p{n} | 9 | . | {n} | 1{n} | 2{n} | {offset}",
        "c1 | {start} | {end} | p | . | . | {left} | {right} | 0 | 1 | {size} | 0 | 3 | -1 | -1",
    ],
)
def test_summits_of_whole_numbered_and_of_gapped_peaks(read, form):
    summits = [start + offset for start, _, offset in PEAKS]
    assert [peak.summit for peak in read(table("", form))] == summits


def test_one_constant_offset_is_a_summit(read):
    peaks = read(table("", "c1 | {start} | {end} | p{n} | 9 | . | {n} | 1{n} | 2{n} | 50"))
    assert [peak.summit for peak in peaks] == [start + 50 for start, _, _ in PEAKS]


@pytest.mark.parametrize("cell", ["2024-05-1{n}", "1{n}-05-2024", "well_1_{n}"])
def test_a_date_or_a_label_is_no_region(write, cell):
    text = table("peptide | score | made", f"KRASLW | 1.5 | {cell}", PEAKS[:9])
    assert not holds_peaks(write("table.tsv", text))


@pytest.mark.parametrize("mark", [";", "\t"])
def test_another_delimiter_in_the_first_row_is_text(read, mark, recwarn):
    text = table("", "c1,{start},{end},p{n}").replace("p1\n", f"A{mark}B\n")
    assert [peak.region[1:3] for peak in read(text)] == [peak[:2] for peak in PEAKS]
    assert not recwarn


def test_digits_that_r_added_to_a_repeated_name_are_dropped(read):
    with pytest.warns(match="digits added.* line 4"):
        peaks = read('"","p"\n"c1-50-90",0.1\n"c1-200-300",0.1\n"c1-50-901",0.1\n')
    assert [peak.region.end for peak in peaks] == [90, 300, 90]


@pytest.mark.parametrize(
    ("header", "form", "reverse"),
    [
        ("", "c1 | {start} | {end} | -", True),
        ("", "c1 | {start} | {end} | p{n} | -", True),
        ("region | strand", "c1:{start}-{end} | -", True),
        ("region | gene_strand", "c1:{start}-{end} | -", False),
        ("", "c1 | {start} | {end} | - | 0 | .", False),
    ],
)
def test_a_strand_is_used_wherever_it_stands(read, header, form, reverse):
    assert {peak.region.reverse for peak in read(table(header, form))} == {reverse}


@pytest.mark.parametrize(
    "bad", ["c1 | 5 | 50 | p | 9 | . | 1.5 | 2.5 | 3.5 | 900", "c1 | 50 | 5", "c1 | #REF! | 7"]
)
def test_a_bad_row_costs_that_row_alone(read, bad):
    good = table("", "c1 | {start} | {end} | p{n} | 9 | . | 1.5 | 2.5 | 3.5 | {offset}")
    with pytest.warns(match="line 21"):
        peaks = read(good + bad.replace(" | ", "\t"))
    assert peaks == read(good)


def test_a_refusal_names_the_cell(read):
    with pytest.raises(EmsError, match=r"line 2: .* the start '1\.200' is no whole number"):
        read("chrom\tstart\tend\nc1\t1.200\t1.500\n")


def test_many_bad_rows_stop_the_reading(read):
    with pytest.raises(EmsError, match="line 21: the peak ends before it starts"):
        read(table("", "c1 | {start} | {end}") + "c1\t50\t5\n" * 5)


def test_chromosomes_are_found_by_the_titles_of_ncbi():
    titles = {
        "NC_000001.1": "NC_000001.1 Aus bus chromosome 1, Primary Assembly",
        "NT_000007.1": "NT_000007.1 Aus bus chromosome 1 unlocalized genomic scaffold",
        "NC_000011.1": "NC_000011.1 Aus bus chromosome 11, Primary Assembly",
        "NC_000099.1": "NC_000099.1 Aus bus mitochondrion, complete genome",
    }
    assert twins_by_title(["chr1", "11", "chrM", "chr5"], titles) == {
        "chr1": "NC_000001.1",
        "11": "NC_000011.1",
        "chrM": "NC_000099.1",
    }


@pytest.mark.parametrize(("ours", "theirs"), [("chrM", "MT"), ("MT", "Mito"), ("Mito", "chrM")])
def test_the_names_of_a_mitochondrion_match(ours, theirs):
    assert twins([ours], ["1", theirs]) == {ours: theirs}


def test_peaks_are_cut_from_a_genome_of_ncbi(write):
    letters = "".join(random.Random(1).choices("ACGT", k=60))
    genome = write("g.fna", f">NC_000002.3 Aus bus chromosome II, complete sequence\n{letters}\n")
    found = ems.find_motifs(write("p.bed", "chr2\t10\t22\n"), l=12, d=0, genome=genome)
    assert found == [letters[10:22]]


@pytest.mark.parametrize(("width", "peaks"), [(10**12, 1), (10**6, 2001)])
def test_a_huge_width_is_refused_before_the_genome_is_read(write, width, peaks):
    with pytest.raises(EmsError, match="over the limit"):
        ems.discover_motifs(write("p.bed", "c\t1\t9\n" * peaks), genome="absent.fa", width=width)
