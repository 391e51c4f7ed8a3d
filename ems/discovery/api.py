"""De novo motif discovery, from the input sequences to ranked motifs and output files."""

import logging
from collections import Counter
from pathlib import Path

from ems.core.errors import EmsError, check_integer, some_names, warn
from ems.core.machine import thread_count
from ems.discovery.enrich import described_run
from ems.discovery.fitting.space import Choice, choose_space
from ems.discovery.inputs.prepare import prepare
from ems.discovery.inputs.read import Request, read_input
from ems.discovery.known.collection import Known
from ems.discovery.known.table import Row, enriched_rows
from ems.discovery.output.entries import make_entries
from ems.discovery.output.files import write_files
from ems.discovery.output.folder import FILES, check_folder, command_line
from ems.discovery.output.spacing import find_spacings
from ems.discovery.results import DiscoveredMotif, Discovery, Entry
from ems.discovery.search.steps import find_motifs
from ems.io.peaks import Width
from ems.io.reader import Source, source_name
from ems.io.source import Measurement
from ems.io.text import PathLike
from ems.kernels.threads import Progress, helped_by, meanwhile, no_progress
from ems.models.saved import MotifSet

_LOG = logging.getLogger(__name__)
_FEW_THREADS = 4
"""The most threads with which known motifs are tested concurrently with the de novo search."""
_MIN_SINGLE_SEQUENCE_LENGTH = 2000
"""The length, in bp or residues, that a lone sequence must exceed to hold many sites of a motif."""


def _cut_short(entries: list[Entry], most: int) -> str:
    """Return a warning if the significant motifs of any cluster number `most`, or else nothing."""
    counts = Counter(entry.motif.cluster for entry in entries if entry.evidence.is_significant)
    if not (full := [cluster for cluster, count in counts.items() if count >= most]):
        return ""
    whose = f" of cluster {some_names(full)}" if any(full) else ""
    return f"the list{whose} was cut short at --max-motifs {most}; raise that to look for more"


def discover(
    request: Request,
    output: PathLike | None,
    *,
    known: PathLike | None,
    model: str,
    l: Choice,
    d: Choice,
    metric: str,
    seed: int,
    threads: int | None,
    max_motifs: int,
    species: str | None = None,
    all_motifs: bool = False,
    progress: Progress = no_progress,
) -> Discovery:
    """Run `discover_motifs`, and return everything that its output files are made from."""
    check_integer("seed", seed, 0)
    check_integer("max_motifs", max_motifs, 1)
    check_folder(output, FILES, request, known)
    read = read_input(request)
    source, sequences, strand = read.source, read.sequences, read.strand
    letters, total = sequences.alphabet, int(sequences.lengths.sum())
    space, workers = choose_space(letters, model, metric, l, d), thread_count(threads)
    sequences.warn_of_short(min(length - edits[-1] for length, edits in space.edits.items()))
    if len(sequences) < 2 and total <= _MIN_SINGLE_SEQUENCE_LENGTH:
        raise EmsError(f"{source_name(source)}: one short sequence has no shared motif; give more")

    collection = Known(known, read.sequences.alphabet, species, read.chromosomes, read.is_bacterial)
    if collection.absence:
        _LOG.info("%s", collection.absence)
    prepared = prepare(read, seed)
    # Tests of known motifs do not depend on the search. With few threads, they use its idle time.
    is_light = prepared.searched is prepared.effects and workers <= _FEW_THREADS

    def test_known() -> list[Row]:
        return [] if output is None else list(enriched_rows(prepared, collection, workers))

    with meanwhile(test_known, workers if is_light else 1) as known_rows, helped_by(workers):
        findings = find_motifs(prepared, space, max_motifs, workers, progress)
        entries = list(make_entries(findings, read, prepared, space, collection))
        rows = known_rows()

    motifs, evalues = [e.motif._saved.motifs[0] for e in entries], [e.motif.evalue for e in entries]
    saved = MotifSet(motifs, strand, read.mask_lowercase, evalues=tuple(evalues))
    chosen = {"known": known, "species": species, "model": model, "l": l, "d": d, "metric": metric}
    command = command_line(
        "discover", request, **chosen, max_motifs=max_motifs, seed=seed, all_motifs=all_motifs
    )
    run = described_run(rows, read, prepared, collection, command)
    if note := _cut_short(entries, max_motifs):
        warn(note)
        run = run._replace(warnings=[*run.warnings, note])
    searched = prepared.searched[0].contrast
    spacings = [] if output is None else find_spacings(entries, searched.pool, run.background)
    discovery = Discovery(entries, saved, run, spacings, all_motifs)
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
    score: Measurement | None = None,
    cluster: Measurement | None = None,
    annotation: PathLike | None = None,
    region: str | None = None,
    promoter: int | str | tuple[int, int] | None = None,
    all_motifs: bool = False,
) -> list[DiscoveredMotif]:
    """Find de novo motifs that are enriched in sequences or peaks, and match them to known ones.

    Args:
        sequences: The sequences, peaks or genes, as a path, a DataFrame, a Series or a list.
            Sequences may be strings or Biopython records, and may also be a dict by name.
        output: A folder in which to write the files of `ems discover`, with its report.
        control: The sequences, peaks or genes to compare with, in any of the same forms, or
            "shuffles". The default is flanks and matched genomic regions for peaks, the other
            genes for genes, and otherwise shuffles.
        genome: A FASTA or 2bit file. `sequences` then holds peaks, or genes of the `annotation`.
        width: The bp to take around each peak's summit, or "whole". The default is 200,
            or about the median length of longer peaks that have no summits.
        known: A file of matrices to name motifs after, or "none". The default is JASPAR for DNA.
        model: "profile", "string", or "auto" for whichever explains a motif's sites better.
        l: A motif length or a list of lengths. By default it is learnt from the data.
        d: A number of edits or a list of them. It implies the "string" model.
        strand: "forward" or "both". The default is both for DNA.
        metric: "edit", or "hamming" for substitutions only.
        alphabet: "dna", "rna" or "protein". By default it is detected.
        mask_lowercase: Treat soft-masked (lowercase) positions as unknown.
        seed: The seed of all random choices.
        threads: The number of threads. The default is the number of cores available.
        max_motifs: The most motifs to list, in all or for each cluster.
        species: Restricts JASPAR to the taxonomic group of a species, as in `enrich_motifs`.
        score: A number for each sequence, in place of controls: the heading or number of a
            table's column, or a list, or a dict by name. Motifs that are associated with high
            scores and with low scores are both found.
        cluster: The name of each sequence's cluster, in the same forms as `score`. Each cluster
            is compared with the rest.
        annotation: The path of a GTF, GFF3 or GenBank file. `sequences` may then be a list or
            table of genes. Each site gets its nearest `gene`.
        region: The part of each gene: "promoter" (the default), "5utr", "3utr" or "introns".
        promoter: The bp upstream of the TSS, or a pair of the bp upstream and downstream.
        all_motifs: Put non-significant candidates in sites.bed, matrix.tsv and the figures too.

    Returns:
        The significant motifs, best first, each with the columns of motifs.tsv as attributes and
        its `sites`. A list of fewer than three is filled up with non-significant candidates,
        whose `evalue` is above 0.05.

    >>> flanks = ["CCATG", "TTGAC", "AGCTA", "GTCCG", "CAAGT", "TCTGA"]
    >>> best = discover_motifs([f"{flank}GATTACAGGT{flank[::-1]}" for flank in flanks])[0]
    >>> best.motif, best.support
    ('GATTACAGGT', 6)
    """
    request = Request(
        sequences=sequences,
        control=control,
        score=score,
        cluster=cluster,
        genome=genome,
        width=width,
        alphabet=alphabet,
        mask_lowercase=mask_lowercase,
        strand=strand,
        annotation=annotation,
        region=region,
        promoter=promoter,
    )
    discovery = discover(
        request,
        output,
        known=known,
        model=model,
        l=l,
        d=d,
        metric=metric,
        seed=seed,
        threads=threads,
        max_motifs=max_motifs,
        species=species,
        all_motifs=all_motifs,
    )
    return [entry.motif for entry in discovery.entries]
