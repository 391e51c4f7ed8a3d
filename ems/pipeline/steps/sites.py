"""The workflow's step that plants sites for discovery to find."""

from ems.io.atomic import write_text
from ems.planted.sites import plant_sites


def plant(
    *,
    l: int,
    d: int,
    n: int,
    m: int,
    seed: int,
    sequences: str,
    truth: str,
    kind: str = "edits",
    quorum: str = "50%",
) -> None:
    instance = plant_sites(kind, l, d, n, m, quorum, seed)
    write_text(sequences, instance.fasta())
    write_text(truth, instance.truth_table())
