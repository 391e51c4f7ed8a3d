"""From sequences to ranked motifs and their files."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ems.core.alphabet import DNA, Alphabet, Codes
from ems.core.errors import EmsError, check_integer, warn
from ems.core.machine import thread_count
from ems.discovery.annotate.entries import make_entries
from ems.discovery.annotate.naming import Known
from ems.discovery.data.contrast import split_data
from ems.discovery.data.duplicates import duplicate_warning
from ems.discovery.data.masking import without_flanks
from ems.discovery.output.files import FILES, write_files
from ems.discovery.results import DiscoveredMotif, Discovery
from ems.discovery.rounds import find_motifs
from ems.discovery.sizes import Choice, choose_allowed
from ems.enrichment.controls import matched_controls, shuffled_controls
from ems.enrichment.shuffle import kept_word_length
from ems.io.atomic import check_outputs
from ems.io.peaks import Peaks, Width, with_genome
from ems.io.reader import Source, is_path, read_sequences, source_name
from ems.io.text import PathLike
from ems.kernels.threads import Progress, no_progress
from ems.models.saved import MotifSet
from ems.structured.controls import read_controls

PEAK_WIDTH = 200
_GENOMIC = "other places in the genome, matched for length, GC and repeat content"
_SHORTEST_ALONE = 2000
"""Letters. One sequence of more may hold a motif many times."""
_SUPPORT_CONTROL_LETTERS = 500_000


def _flank_note(flanks: list[str]) -> str:
    """Warn if there are any, and return the warning for the report."""
    if not flanks:
        return ""
    message = (
        f"nearly all sequences share {' and '.join(flanks)}; such constant flanks are usually "
        "primers or adapters, so they were set aside"
    )
    warn(message)
    return message


def _about_peaks(source: Source) -> str:
    if not isinstance(source, Peaks):
        return ""
    part = (
        f"{source.width:,} letters around each summit or middle" if source.width else "whole peaks"
    )
    return f"; {part}, from {Path(source.genome).name}"


def _support_shuffles(
    cases: list[Codes], alphabet: Alphabet, chance: np.random.Generator
) -> list[Codes]:
    some = cases[:: 1 + sum(map(len, cases)) // (4 * _SUPPORT_CONTROL_LETTERS)]
    return shuffled_controls(some, alphabet, _SUPPORT_CONTROL_LETTERS, chance)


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
    progress: Progress = no_progress,
) -> Discovery:
    check_integer("seed", seed, 0)
    if output is not None:
        inputs = [each for each in (source, control, genome, known) if is_path(each)]
        check_outputs([Path(output, name) for name in FILES], inputs)
    source = with_genome(source, genome, width, alphabet, PEAK_WIDTH)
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

    cases, flanks = without_flanks(sequences.codes, letters)
    warnings = [_flank_note(flanks), duplicate_warning(replace(sequences, codes=cases))]
    chance = np.random.default_rng(seed)
    if (others := read_controls(control, source, letters, mask_lowercase, seed)) is None:
        given, controls = None, _support_shuffles(cases, letters, chance)
        about_controls = (
            f"shuffles that keep every word of {kept_word_length(cases, letters)} letters"
        )
    else:
        given = without_flanks(others.codes, letters)[0]
        controls = matched_controls(given, cases, letters, others.from_genome)
        kind = _GENOMIC if others.from_genome else "given sequences"
        about_controls = f"{len(given):,} {kind}, and shuffles"
    training, testing = split_data(cases, given, letters, strand == "both", chance)
    findings = find_motifs(training, testing, allowed, workers, progress)

    how = MotifSet([], strand, mask_lowercase)
    samples = (training.cases.with_sequences(codes) for codes in (sequences.codes, controls))
    entries = list(make_entries(findings, sequences, next(samples), next(samples), how, collection))
    facts = {
        "Input": f"{len(sequences):,} {letters.name} sequences, {total:,} letters"
        + _about_peaks(source),
        "Options": f"model: {allowed.model}; metric: {metric}; strand: {strand}",
        "Controls": about_controls,
        "E-values": f"from {len(testing.cases):,} held-out sequences"
        if testing
        else "from the likelihood, allowing for every motif that could have been tried",
        "Known motifs": f"{collection.count:,} from {collection.source}"
        if collection.count
        else "none",
        "Random seed": str(seed),
    }
    saved = how._replace(motifs=[entry.motif._saved.motifs[0] for entry in entries])
    background = training.cases.background
    discovery = Discovery(
        entries,
        sequences,
        saved,
        background,
        facts,
        [*filter(None, warnings)],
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
) -> list[DiscoveredMotif]:
    """Find the motifs that sequences or peaks hold more often than controls do, and name them.

    Args:
        sequences: A path, or a list or dict of strings or Biopython records.
        output: A folder in which to write the files of `ems discover`, with its report.
        control: Sequences or peaks to compare with, or "shuffles". The default is matched places
            in the genome for peaks, and otherwise shuffles.
        genome: A FASTA or 2bit file. `sequences` is then the path of a peak file.
        width: The letters to take around each peak's summit, or "whole". The default is 200.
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

    Returns:
        Up to ten motifs, best first. Each has the columns of motifs.tsv as attributes, and its
        `sites`. Those with an `evalue` above 0.05 could well be chance.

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
    )
    return [entry.motif for entry in discovery.entries]
