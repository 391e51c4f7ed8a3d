import shutil
import subprocess

import pytest

from ems.report.latex import latex_text
from ems.report.table import Mark, Measured, Table, plain_number, shown


@pytest.mark.parametrize(
    ("value", "for_readers", "for_programs"),
    [
        (1234567, "1,234,567", "1234567"),
        (0.09, "0.09", "0.09"),
        (100.0, "100", "100"),
        (99.96, "100", "99.96"),
        (1.1e12, "1.1e12", "1.1e+12"),
        (2.5e-5, "2.5e-5", "2.5e-05"),
        (Measured(0.2), "0.2", "0.2"),
        (Measured(4500.4, frozenset({Mark.AT_LEAST, Mark.UNVERIFIED})), ">4,500?", ">4500.4?"),
    ],
)
def test_numbers(value, for_readers, for_programs):
    assert (shown(value), plain_number(value)) == (for_readers, for_programs)


def test_a_name_stays_text_in_latex():
    assert latex_text("\\input{x} 5% a_b & $^^M\n[1]--\N{GREEK SMALL LETTER ALPHA}") == (
        r"\textbackslash{}input\{x\} 5\% a\_b \& \$\textasciicircum{}\textasciicircum{}M "
        r"{[}1{]}-{}-$\alpha$"
    )


def test_a_long_table_goes_on_with_every_row_and_one_label():
    latex = Table("Caption", ["Name", "Count"], [["a", n] for n in range(90)]).latex("long")
    assert [f"& {n} \\\\" in latex for n in range(90)] == [True] * 90
    assert (latex.count(r"\begin{table}"), latex.count(r"\label"), latex.count("a &")) == (3, 1, 3)


def test_latex_is_plain_ascii_whatever_the_text():
    assert latex_text("d ≥ 2, é 解").startswith(r"d $\geq$ 2, \'{e} \ifdefined\Uchar")
    assert latex_text("".join(map(chr, range(0x3000)))).isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_odd_names_and_forty_rows(tmp_path):
    names = ["d ≥ 2", "解法 ą 😀", '"x" _#^~', "Größe µ"]
    rows = [
        [f"{names[n % 4]} {n // 2 * 2}", Measured(1e9, frozenset(Mark), "(1-2)", True)]
        for n in range(40)
    ]
    (tmp_path / "t.tex").write_text(Table(" ".join(names * 20), names[:2], rows).latex("t"))
    (tmp_path / "p.tex").write_text(
        r"\documentclass{article}\begin{document}\listoftables\input{t}\end{document}"
    )
    for _ in range(2):
        done = subprocess.run(
            ["pdflatex", "-halt-on-error", "p.tex"],
            capture_output=True,
            stdin=subprocess.DEVNULL,
            cwd=tmp_path,
        )
        assert done.returncode == 0, done.stdout[-500:]
    assert b"Float too large" not in done.stdout
