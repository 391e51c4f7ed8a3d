"""The workflow's steps for planted structured motifs."""

from pathlib import Path

from ems.core.errors import EmsError
from ems.io.atomic import write_text
from ems.io.text import read_lines
from ems.models.template import parse_template
from ems.planted.generator import fasta
from ems.planted.structured import plant_structured


def plant(
    *, template: str, mismatches: str, n: int, m: int, seed: int, sequences: str, truth: str
) -> None:
    motif, texts = plant_structured(parse_template(template, mismatches), n, m, seed)
    write_text(sequences, fasta(texts))
    write_text(truth, f"{motif}\n")


def verify(*, truth: str, motifs: str, output: str) -> None:
    planted = Path(truth).read_text().strip()
    matches = [line.split("\t")[0] == planted for line in read_lines(motifs)]
    if not any(matches):
        raise EmsError(f"verification failed: {motifs} lacks the planted motif {planted}")
    write_text(output, f"{planted} recovered; motifs found in all: {len(matches):,}\n")
