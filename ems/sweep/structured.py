"""The workflow's steps for planted structured motifs."""

import json
from pathlib import Path

from ems.errors import EmsError
from ems.io.atomic import write_text
from ems.io.text import read_lines
from ems.planted.generator import fasta
from ems.planted.structured import plant_structured
from ems.structured.template import parse_template


def plant(settings_json: str, sequences_file: str, truth_file: str) -> None:
    settings = json.loads(settings_json)
    template = parse_template(settings["template"], settings["mismatches"])
    motif, sequences = plant_structured(template, settings["n"], settings["m"], settings["seed"])
    write_text(sequences_file, fasta(sequences))
    write_text(truth_file, f"{motif}\n")


def verify(truth_file: str, motifs_file: str, output: str) -> None:
    planted = Path(truth_file).read_text().strip()
    matches = [line.split("\t")[0] == planted for line in read_lines(motifs_file)]
    if not any(matches):
        raise EmsError(f"verification failed: {motifs_file} lacks the planted motif {planted}")
    write_text(output, f"{planted} recovered; motifs found in all: {len(matches):,}\n")
