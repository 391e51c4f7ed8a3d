import random

import pyfaidx
import pytest
from Bio import bgzf

import ems
from ems.io import text as text_files
from ems.io.peaks import genome as genome_files
from ems.io.peaks import with_genome
from ems.io.reader import read_sequences
from tests.io.genomes import GENOME, SAVED, as_fasta
from tests.oracles import reverse_complement

pytestmark = pytest.mark.filterwarnings("ignore::ems.EmsWarning")

CHR1, CHR2 = (text.upper() for text in GENOME.values())
PEAKS = {
    "bed3": "chr2\t100\t130\nchr1\t980\t1000\n",
    "track": 'browser position chr1:1-9\ntrack name="a b"\n# note\n\nchr2 100 130\nchr1 980 1000\n',
    "bed10": "chr2\t100\t130\ta\t0\t+\t100\t130\t0\t1\nchr1\t980\t1000\tb\t0\t.\t0\t0\t0\t1\n",
    "bed12": "chr2 100 130 a 0 + 100 130 255,0,0 2 5,5, 0,25,\n"
    "chr1 980 1000 b 0 + 980 980 0 1 20 0\n",
    "broad": "chr2\t100\t130\t.\t9\t.\t3.1\t4.2\t2\nchr1\t980\t1000\t.\t9\t.\t3\t4\t2\n",
    "no summits": "chr2\t100\t130\ta\t9\t.\t3.1\t4.2\t2\t-1\n"
    "chr1\t980\t1000\tb\t9\t.\t3\t4\t2\t10\n",
    "spreadsheet": 'My peaks;;\r\n"Chrom";"Start";"End"\r\n'
    '"chr2";100;130\r\n;;\r\nchr1;980;"1,000"\r\n',
    "pandas": ",name,chrom,start,end\n0,a,chr2,100.0,130.0\n1,b,chr1,980.0,1e+03\n",
    "r": "seqnames,start,end,width,strand\nchr2,101,130,30,*\nchr1,981,1000,20,*\n",
    "macs": "# d = 200\nchr\tstart\tend\tlength\tabs_summit\n"
    "chr2\t101\t130\t30\t116\nchr1\t981\t1000\t20\t991\n",
    "homer": "#PeakID\tchr\tstart\tend\tstrand\np1\tchr2\t101\t130\t+\np2\tchr1\t981\t1000\t+\n",
}


@pytest.fixture
def cut(write):
    def letters(peaks, width=None, alphabet=None, genome=SAVED["fasta"], masked=False):
        source = with_genome(write("peaks", peaks), write("genome", genome), width, alphabet)
        read = read_sequences(source, alphabet, masked)
        return [read.alphabet.decode(codes).replace("U", "T") for codes in read.codes]

    return letters


@pytest.mark.parametrize("name", PEAKS)
def test_every_kind_of_peak_file(cut, name):
    assert cut(PEAKS[name]) == [CHR2[100:130], CHR1[980:1000]]
    assert cut(PEAKS[name].encode("utf-16"), 10) == [CHR2[110:120], CHR1[985:995]]


@pytest.mark.parametrize("saved", SAVED)
def test_every_kind_of_genome(cut, saved, monkeypatch, tmp_path):
    monkeypatch.setattr(text_files, "_BLOCK", 64)
    chance = random.Random(1)
    spans = [(c, *sorted(chance.sample(range(len(GENOME[c]) + 1), 2))) for c in [*GENOME] * 40]
    peaks = "".join("{}\t{}\t{}\n".format(*span) for span in spans)
    expected = [GENOME[c][a:b].translate(str.maketrans("acgt", "NNNN")) for c, a, b in spans]
    assert cut(peaks, genome=SAVED[saved], masked=True) == expected
    assert sorted(file.name for file in tmp_path.iterdir()) == ["genome", "peaks"]
    assert read_sequences(tmp_path / "genome").lengths.tolist() == [1001, 333]


def test_an_index_is_used_only_if_it_fits(cut, write, monkeypatch):
    pyfaidx.Faidx(str(write("genome", SAVED["fasta"]))).close()
    longer = as_fasta({"chr1": "ACG" + CHR1, "chr2": CHR2})
    assert cut("chr2\t5\t25\n", genome=longer) == [CHR2[5:25]]
    monkeypatch.delattr(genome_files, "_in_one_pass")
    assert cut(PEAKS["bed3"]) == [CHR2[100:130], CHR1[980:1000]]


def test_summits_strands_and_ends(cut):
    narrow = "chr2\t{}\t{}\tp\t9\t{}\t3.5\t4.2\t2\t{}\n".format
    peaks = narrow(100, 200, "-", 10) + narrow(0, 50, ".", 2) + narrow(300, 333, "+", 30)
    assert cut(peaks, 20) == [reverse_complement(CHR2[100:120]), CHR2[:12], CHR2[320:]]
    assert cut(peaks, "whole")[1] == CHR2[:50]


@pytest.mark.parametrize("width", [None, 30])
@pytest.mark.parametrize("strand", "+-")
def test_rna_is_spliced_and_sites_have_genome_positions(write, strand, width):
    peaks = write("p", f"chr2\t10\t200\t=x\t0\t{strand}\t10\t200\t0\t3\t20,10,30\t0,100,160\n")
    words = {(16 + 10, 116): CHR2[26:30] + CHR2[110:116], (170, 180): CHR2[170:180]}
    motifs = [word if strand == "+" else reverse_complement(word) for word in words.values()]
    sites = ems.scan_sites(
        peaks, motifs, 0, genome=write("g", SAVED["2bit"]), width=width, alphabet="rna"
    )
    assert sorted((s.sequence, s.start, s.end, s.strand, s.peak) for s in sites) == [
        ("chr2", *span, strand, "=x") for span in words
    ]


@pytest.mark.slow
def test_every_command_gives_genome_positions(cli, write):
    write("g", SAVED["gzip"])
    peaks = (write("p", "chr1\t30\t90\ta\t0\t-\nchr1\t50\t120\t=b\t0\t+\n"), "--genome", "g")
    word = min(CHR1[60:80], reverse_complement(CHR1[60:80]))
    assert word in cli("find", *peaks, "-l", 20, "-d", 0, "--strand", "both").out.split()
    search = ("scan", *peaks, "--motif", CHR1[60:80], "-d", 0, "--strand", "both")
    rows = [line.split("\t") for line in cli(*search).out.splitlines()[1:]]
    assert [(*r[1:5], r[-1]) for r in rows] == [("chr1", "61", "80", "+", n) for n in ("a", "'=b")]
    assert cli(*search, "--format", "bed").out.split()[:3] == ["chr1", "60", "80"]
    cli("structured", *peaks, "--template", "N{8}[3]N{8}", "--strand", "both", "--sites", "s")
    _, *rows = [line.split("\t") for line in text_files.read_lines("s")]
    for row in rows:
        boxes = [CHR1[int(start) - 1 :][:8] for start in row[6].split(";")]
        assert ";".join(boxes if row[4] == "+" else map(reverse_complement, boxes)) == row[7]
    assert {(row[1], row[-1]) for row in rows} == {("chr1", "a"), ("chr1", "'=b")}
    assert "not circles" in cli(*search, "--circular").err
    assert "also an input" in cli(*search, "-o", "g").err
    assert "--genome" in cli("find", "p", "-l", 5, "-d", 0).err


@pytest.mark.parametrize(
    ("peaks", "message"),
    [
        ("chrX\t5\t9\nchr1\t5\t9\n", "1 of 2 peaks lie on chrX, but .* has chr1, chr2"),
        ("chr1\t5\t9\nchr2\t400\t420\n", "line 2: chr2:400-420 lies past .* 333 .* assembly"),
        ("chr1\t9\t5\n", "line 1: the peak ends before it starts"),
        ("chr1\t5\t9\nchr1\t1.2E+02\t300\n", "line 2: a peak is"),
        ("chr1\t5x\t9\t1\nchr1\t5\t9\n", "line 1: a peak is"),
        (">a\nACGT\n", "this is FASTA"),
        ("# nothing\n", "no peaks"),
    ],
)
def test_mistakes_are_named(cut, peaks, message):
    with pytest.raises(ems.EmsError, match=message):
        cut(peaks)


def test_a_few_strays_get_warnings(cut):
    with pytest.warns(ems.EmsWarning) as notes:
        assert cut("chrM\t1\t9\n" + "chr2\t330\t340\n" * 10) == [CHR2[330:]] * 10
    said = " ".join(str(note.message) for note in notes)
    assert "1 of 11 peaks are left out" in said
    assert "cut short" in said
    with pytest.raises(ems.EmsError, match="2bit file cannot be read"):
        cut(PEAKS["bed3"], genome=SAVED["2bit"][:-70])


def test_summits_need_a_width(cli, write):
    files = (write("p", "chr1\t20\t21\n"), "--genome", write("g", as_fasta(GENOME)))
    assert "--width 200" in cli("scan", *files, "--motif", "AC", "-d", 0).err


def test_nothing_is_written_beside_a_compressed_genome(write, tmp_path):
    with bgzf.BgzfWriter(genome := tmp_path / "g.fa.gz") as file:
        file.write(SAVED["fasta"])
    write("g.fa.gz.fai", "chr1\t1001\t11\t50\t51\nchr2\t333\t1044\t50\t51\n")
    read = read_sequences(with_genome(write("p", PEAKS["bed3"]), genome, None, None))
    assert read.alphabet.decode(read.codes[0]) == CHR2[100:130]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g.fa.gz", "g.fa.gz.fai", "p"]


def test_a_2bit_file_of_version_1_is_refused_as_that(cut):
    with pytest.raises(ems.EmsError, match=r"version 1.*twoBitToFa"):
        cut(PEAKS["bed3"], genome=SAVED["2bit"][:4] + b"\1" + SAVED["2bit"][5:])


def test_a_site_in_two_windows_is_once_in_bed(cli, write):
    peaks = (write("p", "chr1\t30\t90\nchr1\t50\t120\n"), "--genome", write("g", SAVED["fasta"]))
    search = ("scan", *peaks, "--motif", CHR1[60:80], "-d", 0)
    assert len(cli(*search).out.splitlines()) == 3
    assert len(cli(*search, "--format", "bed").out.splitlines()) == 1
    cli("structured", *peaks, "--template", "N{8}[3]N{8}", "--sites", "s.bed")
    lines = list(text_files.read_lines("s.bed"))
    assert len(lines) == len(set(lines)) > 0


def test_chromosomes_get_the_genomes_names(cut):
    assert cut("2\t100\t130\nCHR1\t980\t1000\n") == [CHR2[100:130], CHR1[980:1000]]
