"""From sequences to ranked motifs and their files."""

from pathlib import Path

import numpy as np

from ems.core.alphabet import DNA
from ems.core.errors import EmsError, check_integer, warn
from ems.core.machine import thread_count
from ems.discovery.allowed import Choice, choose_allowed
from ems.discovery.annotate.entries import make_entries
from ems.discovery.data.prepare import prepare
from ems.discovery.known.collection import Known
from ems.discovery.output.files import FILES, write_files
from ems.discovery.results import DiscoveredMotif, Discovery
from ems.discovery.steps import find_motifs
from ems.io.atomic import check_outputs
from ems.io.peaks import Peaks, Width, with_genome
from ems.io.reader import Source, is_path, read_sequences, source_name
from ems.io.text import PathLike
from ems.kernels.threads import Progress, no_progress
from ems.models.saved import MotifSet

PEAK_WIDTH = 200
_SHORTEST_ALONE = 2000
"""Letters. One sequence of more may hold a motif many times."""


def _usual_width(peaks: Peaks) -> int:
    """With no summit to go by, a site may lie anywhere in its peak."""
    if any(interval.summit is not None for interval in peaks.intervals):
        return PEAK_WIDTH
    typical = np.median([interval.region.length for interval in peaks.intervals])
    return int(np.clip(round(typical, -2), PEAK_WIDTH, 5 * PEAK_WIDTH))


def _about_peaks(source: Source) -> str:
    if not isinstance(source, Peaks):
        return ""
    part = (
        f"{source.width:,} letters around each summit or middle" if source.width else "whole peaks"
    )
    return f"; {part}, from {Path(source.genome).name}"


def discover(
    source: Source,
    output: PathLike | None,
    *,
    control: Source | None,
    genome: PathLike | None,
    width: Width,
    known: PathLike | None,
    model: str,
    l: Choice,
    d: Choice,
    strand: str | None,
    metric: str,
    alphabet: str | None,
    mask_lowercase: bool,
    seed: int,
    threads: int | None,
    max_motifs: int,
    progress: Progress = no_progress,
) -> Discovery:
    check_integer("seed", seed, 0)
    check_integer("max_motifs", max_motifs, 1)
    if output is not None:
        inputs = [each for each in (source, control, genome, known) if is_path(each)]
        check_outputs([Path(output, name) for name in FILES], inputs)
    source = with_genome(source, genome, width, alphabet, PEAK_WIDTH)
    if isinstance(source, Peaks) and width is None:
        source.width = _usual_width(source)
    sequences = read_sequences(source, alphabet, mask_lowercase)
    letters, total = sequences.alphabet, int(sequences.lengths.sum())
    strand = strand or ("both" if letters == DNA else "forward")
    letters.check_strand(strand)
    allowed, workers = choose_allowed(letters, model, metric, l, d), thread_count(threads)
    sequences.warn_of_short(min(length - edits[-1] for length, edits in allowed.edits.items()))
    if len(sequences) < 2 and total <= _SHORTEST_ALONE:
        raise EmsError(f"{source_name(source)}: one short sequence has no shared motif; give more")

    collection = Known(known, letters)
    if (
        isinstance(source, Peaks)
        and strand == "both"
        and any(r.reverse for r in sequences.peaks or ())
    ):
        warn("these peaks have strands, yet both are searched; for RNA, give --alphabet rna")

    prepared = prepare(source, sequences, control, strand == "both", mask_lowercase, seed)
    findings = find_motifs(prepared.contrast, allowed, max_motifs, workers, progress)
    how = MotifSet([], strand, mask_lowercase)
    entries = list(make_entries(findings, sequences, prepared.controls, how, collection))

    facts = {
        "Input": f"{len(sequences):,} {letters.name} sequences, {total:,} letters"
        + _about_peaks(source),
        "Options": f"model: {allowed.model}; metric: {metric}; strand: {strand}",
        **prepared.facts,
        "Known motifs": f"{collection.count:,} from {collection.source}"
        if collection.count
        else "none",
        "Random seed": str(seed),
    }
    saved = how._replace(motifs=[entry.motif._saved.motifs[0] for entry in entries])
    background = prepared.controls.background
    discovery = Discovery(
        entries,
        sequences,
        saved,
        background,
        facts,
        prepared.warnings,
        collection.is_jaspar,
    )
    if output is not None:
        write_files(discovery, Path(output), Path(source_name(source)).name)
    return discovery


def discover_motifs(
    sequences: Source,
    output: PathLike | None = None,
    *,
    control: Source | None = None,
    genome: PathLike | None = None,
    width: Width = None,
    known: PathLike | None = None,
    model: str = "auto",
    l: Choice = None,
    d: Choice = None,
    strand: str | None = None,
    metric: str = "edit",
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    seed: int = 1,
    threads: int | None = None,
    max_motifs: int = 30,
) -> list[DiscoveredMotif]:
    """Find the motifs that sequences or peaks hold more often than controls do, and name them.

    Args:
        sequences: A path, or a list or dict of strings or Biopython records.
        output: A folder in which to write the files of `ems discover`, with its report.
        control: Sequences or peaks to compare with, or "shuffles". For peaks the default is
            their flanks and matched places in the genome. Otherwise it is shuffles.
        genome: A FASTA or 2bit file. `sequences` is then the path of a peak file.
        width: The letters to take around each peak's summit, or "whole". The default is 200,
            or the usual length of longer peaks that have no summits.
        known: A file of matrices to name motifs after, or "none". The default is JASPAR for DNA.
        model: "profile", "string", or "auto" for whichever explains a motif's sites better.
        l: A length or a list of lengths. By default the data choose.
        d: A number of edits or a list of them. It implies strings.
        strand: "forward" or "both". The default is both for DNA.
        metric: "edit", or "hamming" for substitutions only.
        alphabet: "dna", "rna" or "protein". By default it is detected.
        mask_lowercase: Treat soft-masked letters as unknown.
        seed: Of all random choices.
        threads: The default is the cores available.
        max_motifs: The most motifs to list.

    Returns:
        The significant motifs, best first, each with the columns of motifs.tsv as attributes and
        its `sites`. A list of under three is made up with guesses, whose `evalue` is above 0.05.

    >>> flanks = ["CCATG", "TTGAC", "AGCTA", "GTCCG", "CAAGT", "TCTGA"]
    >>> best = discover_motifs([f"{flank}GATTACAGGT{flank[::-1]}" for flank in flanks])[0]
    >>> best.motif, best.support
    ('GATTACAGGT', 6)
    """
    discovery = discover(
        sequences,
        output,
        control=control,
        genome=genome,
        width=width,
        known=known,
        model=model,
        l=l,
        d=d,
        strand=strand,
        metric=metric,
        alphabet=alphabet,
        mask_lowercase=mask_lowercase,
        seed=seed,
        threads=threads,
        max_motifs=max_motifs,
    )
    return [entry.motif for entry in discovery.entries]
