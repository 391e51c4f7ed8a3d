import bz2
import gzip
import io
import lzma
import warnings
import zipfile

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from xopen import zstd

from ems import EmsError, EmsWarning
from ems.core import limits
from ems.io import text
from ems.io.reader import read_sequences

CLEAN = ">one first\nACGTACGTTG\nCANA\n>two\nGGGTTTAC\n"
CONTENT = {"one": "ACGTACGTTGCANA", "two": "GGGTTTAC"}


def content(source, **options):
    read = read_sequences(source, **options)
    return dict(zip(read.names, map(read.alphabet.decode, read.codes), strict=True))


def formatted(name):
    records = [SeqRecord(Seq(letters), id=key, description="") for key, letters in CONTENT.items()]
    for record in records:
        record.annotations["molecule_type"] = "DNA"
        record.letter_annotations["phred_quality"] = [29] * len(record)  # written as ">"
    handle = io.StringIO()
    SeqIO.write(records, handle, name)
    return handle.getvalue()


SAME = {
    "clean": CLEAN,
    "lowercase": CLEAN.replace("ACGT", "acgt"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n"),
    "comments": "# top\n" + CLEAN.replace("\nCANA", "\n;note\n! other\nCANA"),
    "spaces and digits": CLEAN.replace("ACGTACGTTG", "  1 ACGTA\tCGTTG 10"),
    "no-break spaces": CLEAN.replace("CANA", "CA\xa0NA\u200b"),
    "indented titles": CLEAN.replace(">", "  > "),
    "ambiguity codes": CLEAN.replace("CANA", "CAyA"),
    "> in a title": CLEAN.replace("first", "A>G at 5' -> 3'"),
    "trailing *": CLEAN.replace("CANA", "CANA*"),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "joined files with marks": CLEAN.replace(">", "\ufeff>"),
    "dos end mark": CLEAN + "\x1a",
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 be, no mark": CLEAN.encode("utf-16-be"),
    "utf-16 le, no mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252 title": CLEAN.replace("first", "café").encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "two gzip members": gzip.compress(CLEAN[:20].encode(), mtime=0)
    + gzip.compress(CLEAN[20:].encode(), mtime=0),
    "zstd": zstd.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz of utf-16": lzma.compress(CLEAN.encode("utf-16")),
    "fastq": formatted("fastq"),
    "genbank": formatted("genbank"),
    "embl": "\n" + formatted("embl"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAME)
def test_ordinary_files_read_like_a_clean_one(write, form):
    assert content(write("input", SAME[form])) == CONTENT


@pytest.mark.parametrize("size", range(2, 14))
def test_block_boundaries_change_nothing(write, monkeypatch, size):
    monkeypatch.setattr(text, "_BLOCK", size)
    assert content(write("input", CLEAN.replace(">two", ";x\n  >two"))) == CONTENT
    with pytest.raises(EmsError, match="line 5"):
        content(write("input", CLEAN.replace("GGGT", "GG?T")))


def test_files_without_titles(write):
    assert content(write("plain", "ACGTAC\n\n# note\nGGTTAA\n")) == {
        "seq1": "ACGTAC",
        "seq2": "GGTTAA",
    }
    generated = "0 Motif ACG planted as AG at position 1\nTAGT\n"
    generated += "1 Motif ACG planted as C at position 0\nCT\n"
    assert content(write("ems2", generated)) == {"0": "TAGT", "1": "CT"}


@pytest.mark.parametrize(
    ("given", "note", "expected"),
    [
        ("My promoters\n>a\nACGT\n", "before the first", {"a": "ACGT"}),
        (">a\nAC-G..T\n", "gaps were dropped", {"a": "ACGT"}),
        (">a\nAC\n>a\nGT\n>a_2\nTT\n", "repeated", {"a": "AC", "a_2": "GT", "a_2_2": "TT"}),
        (">a\nACGTT\n>b\nACGU\n", "both T and U", {"a": "ACGTT", "b": "ACGT"}),
        (">a\nNNNN\n", "every letter is unknown", {"a": "NNNN"}),
        (">a\nMKVHSDRWYAG\n", "read as protein", {"a": "MKVHSDRWYAG"}),
        (">a\nGATCAGATKMS\n", "read as dna", {"a": "GATCAGATNNN"}),
    ],
)
def test_doubtful_files_get_a_note(write, given, note, expected):
    with pytest.warns(EmsWarning, match=note):
        assert content(write("input", given)) == expected


def zipped():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("word/document.xml", CLEAN)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("", "no sequence letters"),
        (">a\n>b\n", "no sequence letters"),
        (">a\nACGT\nAC$T\n", r"line 3: '\$' is not a sequence letter"),
        (">a\nACGT>b\nACGT\n", "line 2: '>' .* a line of its own"),
        (">a\nACGTACGTACGT\n\nACGTEACGT\n", "line 4: 'E' is not a nucleotide"),
        (">a\nACGTéACGT\n", "line 2: 'é'"),
        ("\nACGTACGTACGT\n>a\nACGT\n", "line 2: a sequence stands before the first title"),
        ("#MEGA\n!Title x;\n#a\nACGT\n", "export it as FASTA"),
        ("CLUSTAL W\n\na ACGT\nb AC\n", "not valid clustal"),
        ("0 4\na ACGT\n", "not valid phylip"),
        ("2 5\na ACGT\nb ACGT\n", "not valid phylip"),
        ("chr1\t5\t9\tFOXA\nchr2\t5\t9\tSMADS\nchr2\t1\t9\tPRDMA\n", "bedtools getfasta"),
        ("chrX\t100\t200\n", "line 1: .*bedtools getfasta"),
        ("@a\nACGT\n+\nII\n", "record 1: not valid fastq"),
        (gzip.compress(CLEAN.encode() * 99, mtime=0)[:-12], "cut off or damaged"),
        (lzma.compress(CLEAN.encode())[:40], "cut off or damaged"),
        (zipped(), "Word or zip file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged workbook"),
        (r"{\rtf1 >a\par ACGT}", "rich text"),
        (bytes(range(256)), "binary"),
    ],
)
def test_bad_files_name_the_place_and_cause(write, given, message):
    with pytest.raises(EmsError, match=f"input.*{message}"):
        read_sequences(write("input", given))


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(EmsError, match="is a folder"):
        read_sequences(tmp_path)
    with pytest.raises(EmsError, match="no such file"):
        read_sequences(tmp_path / "absent.fa")


def test_alphabets():
    assert read_sequences(["ACGU"]).alphabet.name == "rna"
    assert content(["MKLEP*"]) == {"seq1": "MKLEP"}
    assert content(["MKLBZ*EPU"]) == {"seq1": "MKLXXXEPX"}
    assert content(["GATTACAN"], alphabet="protein") == {"seq1": "GATTACAN"}
    assert content(["ACGT"], alphabet="rna") == {"seq1": "ACGU"}


def test_masking():
    assert content(["ACgtAC"], mask_lowercase=True) == {"seq1": "ACNNAC"}
    with pytest.raises(EmsError, match="all lowercase"):
        content(["acgt"], mask_lowercase=True)


def test_python_objects():
    record = SeqRecord(Seq("ACGT"), id="r")
    assert content(iter([record, Seq("GG"), "TT"])) == {"r": "ACGT", "seq2": "GG", "seq3": "TT"}
    assert content(record) == {"r": "ACGT"}
    assert content({"my gene": "AC"}) == {"my gene": "AC"}
    with pytest.raises(EmsError, match="sequence 2 is of type int"):
        content(["AC", 7])


@pytest.mark.parametrize(
    ("limit", "message"),
    [("LETTERS", "letters"), ("SEQUENCES", "sequences"), ("TEXT_CHARACTERS", "once unpacked")],
)
def test_limits(write, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 1)
    with warnings.catch_warnings(action="ignore"), pytest.raises(EmsError, match=message):
        read_sequences(write("input", gzip.compress(CLEAN.encode(), mtime=0)))


def test_a_path_and_a_sequence_are_not_taken_for_each_other(write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write("human.fa", CLEAN)
    with pytest.raises(EmsError, match="a file's name"):
        read_sequences(["human.fa"])
    with pytest.raises(EmsError, match="put sequences in a list"):
        read_sequences("ACGT" * 2000)
    with pytest.raises(EmsError, match="of type NoneType"):
        read_sequences(None)
