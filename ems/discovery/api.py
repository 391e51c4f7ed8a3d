"""From sequences to ranked motifs and their files."""

from pathlib import Path

from ems.core.errors import EmsError, check_integer
from ems.core.machine import thread_count
from ems.discovery.allowed import Choice, choose_allowed
from ems.discovery.annotate.entries import make_entries
from ems.discovery.data.prepare import prepare
from ems.discovery.enrich import described_run
from ems.discovery.inputs import check_folder, read_input
from ems.discovery.known.table import enriched_rows
from ems.discovery.output.files import FILES, write_files
from ems.discovery.results import DiscoveredMotif, Discovery
from ems.discovery.steps import find_motifs
from ems.io.peaks import Width
from ems.io.reader import Source, source_name
from ems.io.text import PathLike
from ems.kernels.threads import Progress, no_progress
from ems.models.saved import MotifSet

_SHORTEST_ALONE = 2000
"""Letters. One sequence of more may hold a motif many times."""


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
    species: str | None = None,
    progress: Progress = no_progress,
) -> Discovery:
    check_integer("seed", seed, 0)
    check_integer("max_motifs", max_motifs, 1)
    check_folder(output, FILES, source, control, genome, known)
    read = source, sequences, strand = read_input(
        source, genome, width, alphabet, mask_lowercase, strand
    )
    letters, total = sequences.alphabet, int(sequences.lengths.sum())
    allowed, workers = choose_allowed(letters, model, metric, l, d), thread_count(threads)
    sequences.warn_of_short(min(length - edits[-1] for length, edits in allowed.edits.items()))
    if len(sequences) < 2 and total <= _SHORTEST_ALONE:
        raise EmsError(f"{source_name(source)}: one short sequence has no shared motif; give more")

    collection = read.known(known, species)
    prepared = prepare(source, sequences, control, strand == "both", mask_lowercase, seed)
    findings = find_motifs(prepared.contrast, allowed, max_motifs, workers, progress)
    how = MotifSet([], strand, mask_lowercase)
    entries = list(make_entries(findings, sequences, prepared.controls, how, collection))

    saved = how._replace(motifs=[entry.motif._saved.motifs[0] for entry in entries])
    rows = [] if output is None else [*enriched_rows(prepared.contrast, collection, workers)]
    options = {"model": allowed.model, "metric": metric, "strand": strand}
    run = described_run(rows, read, prepared, collection, options, seed)
    discovery = Discovery(entries, saved, run)
    if output is not None:
        write_files(discovery, Path(output))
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
    species: str | None = None,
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
        species: Keeps JASPAR to the group of a species, as in `enrich_motifs`.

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
        species=species,
    )
    return [entry.motif for entry in discovery.entries]
