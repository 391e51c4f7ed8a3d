"""Enrichment of known motifs, from the input sequences to the results and output files."""

from ems.core.errors import EmsError, check_integer
from ems.core.machine import thread_count
from ems.discovery.data.views import WHOLE
from ems.discovery.inputs.prepare import Prepared, prepare
from ems.discovery.inputs.read import Input, Request, read_input
from ems.discovery.known.collection import Known
from ems.discovery.known.table import EnrichedMotif, Row, enriched_rows
from ems.discovery.output.files import write_enrichment
from ems.discovery.output.folder import (
    ENRICHMENT_FILES,
    check_folder,
    command_line,
    enrichment_folder,
)
from ems.discovery.results import Enrichment
from ems.io.peaks import Width
from ems.io.reader import Source
from ems.io.source import Measurement
from ems.io.text import PathLike


def _inflation(prepared: Prepared) -> str:
    factor = max(each.contrast.inflation(WHOLE).factor for each in prepared.effects)
    return (
        f"{factor:.2f}, before any motif was adjusted for. This is the overdispersion of k-mer "
        "counts, and the E-values are corrected for it"
    )


def described_run(
    rows: list[Row],
    read: Input,
    prepared: Prepared,
    known: Known,
    command: str,
) -> Enrichment:
    """Return the known motifs' results, with the description of the run that a report shows."""
    facts = {
        "Input": read.description,
        **({"Strands": read.strand} if read.sequences.alphabet.is_nucleic else {}),
        **prepared.facts,
        "Adjusted for": "length, composition, and the motifs that were found before each",
        "Inflation": _inflation(prepared),
        "Known motifs": known.description,
    }
    background = prepared.effects[0].contrast.cases.background
    return Enrichment(rows, read, background, facts, prepared.warnings, known.is_jaspar, command)


def enrich_motifs(
    sequences: Source,
    output: PathLike | None = None,
    *,
    control: Source | None = None,
    genome: PathLike | None = None,
    width: Width = None,
    known: PathLike | None = None,
    species: str | None = None,
    strand: str | None = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    seed: int = 1,
    threads: int | None = None,
    score: Measurement | None = None,
    cluster: Measurement | None = None,
    annotation: PathLike | None = None,
    region: str | None = None,
    promoter: int | str | tuple[int, int] | None = None,
) -> list[EnrichedMotif]:
    """Test which known motifs are enriched in sequences or peaks, relative to controls.

    Args:
        sequences: The sequences, peaks or genes, as a path, a DataFrame, a Series or a list.
            Sequences may be strings or Biopython records, and may also be a dict by name.
        output: A folder in which to write the files of `ems enrich`, with its report. If
            it holds the output of `ems discover`, they go into its subfolder `enrich`.
        known: A file of the matrices to test. The default is JASPAR for DNA.
        species: Restricts JASPAR to the taxonomic group of a species, such as "human",
            "Mus musculus" or "plants". The default is the group of the genome, if that is
            recognised, and otherwise "all".
        control: The sequences, peaks or genes to compare with, in any of the forms of
            `sequences`, or "shuffles". The default is as in `discover_motifs`.
        score, cluster: A value for each sequence, in place of controls, as in `discover_motifs`.
        annotation: The path of a GTF, GFF3 or GenBank file, for a list or table of genes.
        region, promoter: The part of each gene to test, as in `discover_motifs`.
        genome, width, strand, alphabet, mask_lowercase, seed, threads: As in `discover_motifs`.

    Returns:
        Every matrix, with the columns of enriched.tsv as attributes, best first. Those whose
        `status` is "finding" are the answer: one for each group of similar matrices.

    >>> ends = [a + b + c for a in "ACGT" for b in "ACGT" for c in "ACGT"]
    >>> rows = enrich_motifs([f"{e}ATGTTACCCGG{e[::-1]}{e}" for e in ends], species="yeast")
    >>> rows[0].status, "TTACCCG" in rows[0].consensus
    ('finding', True)
    """
    check_integer("seed", seed, 0)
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
    folder = None if output is None else enrichment_folder(output)
    check_folder(folder, ENRICHMENT_FILES, request, known)
    read = read_input(request)
    workers = thread_count(threads)
    collection = Known(known, read.sequences.alphabet, species, read.chromosomes, read.is_bacterial)
    if not collection.matrices:
        raise EmsError(
            collection.absence
            or f"there are no known {read.sequences.alphabet.name} motifs to test; give a file of "
            "matrices with --known"
        )
    prepared = prepare(read, seed)
    rows = list(enriched_rows(prepared, collection, workers))
    if folder is not None:
        command = command_line("enrich", request, known=known, species=species, seed=seed)
        write_enrichment(described_run(rows, read, prepared, collection, command), folder)
    return [row.motif for row in rows]
