"""What `discover` and `enrich` both start from: the user's sequences, read and checked."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import DNA
from ems.core.errors import warn
from ems.core.sequences import Sequences
from ems.discovery.known.collection import Known
from ems.io.atomic import check_outputs
from ems.io.peaks import Peaks, Width, with_genome
from ems.io.reader import Source, is_path, read_sequences, source_name
from ems.io.text import PathLike

PEAK_WIDTH = 200


class Input(NamedTuple):
    source: Source
    sequences: Sequences
    strand: str

    @property
    def title(self) -> str:
        return Path(source_name(self.source)).name

    @property
    def description(self) -> str:
        source, sequences = self.source, self.sequences
        size = f"{len(sequences):,} {sequences.alphabet.name} sequences"
        size += f", {sequences.lengths.sum():,} letters"
        if not isinstance(source, Peaks):
            return size
        around = f"{source.width:,} letters around each summit or middle" if source.width else ""
        return f"{size}; {around or 'whole peaks'}, from {Path(source.genome).name}"

    def known(self, known: PathLike | None, species: str | None) -> Known:
        lengths = self.source.chromosome_lengths if isinstance(self.source, Peaks) else ()
        return Known(known, self.sequences.alphabet, species, lengths)


def check_folder(output: PathLike | None, files: Iterable[str], *inputs: Source | None) -> None:
    if output is not None:
        check_outputs([Path(output, name) for name in files], [f for f in inputs if is_path(f)])


def _usual_width(peaks: Peaks) -> int:
    """With no summit to go by, a site may lie anywhere in its peak."""
    if any(interval.summit is not None for interval in peaks.intervals):
        return PEAK_WIDTH
    typical = np.median([interval.region.length for interval in peaks.intervals])
    return int(np.clip(round(typical, -2), PEAK_WIDTH, 5 * PEAK_WIDTH))


def read_input(
    source: Source,
    genome: PathLike | None,
    width: Width,
    alphabet: str | None,
    mask_lowercase: bool,
    strand: str | None,
) -> Input:
    source = with_genome(source, genome, width, alphabet, PEAK_WIDTH)
    if isinstance(source, Peaks) and width is None:
        source.width = _usual_width(source)
    sequences = read_sequences(source, alphabet, mask_lowercase)
    strand = strand or ("both" if sequences.alphabet == DNA else "forward")
    sequences.alphabet.check_strand(strand)
    stranded = isinstance(source, Peaks) and any(r.reverse for r in sequences.peaks or ())
    if stranded and strand == "both":
        warn("these peaks have strands, yet both are searched; for RNA, give --alphabet rna")
    return Input(source, sequences, strand)
