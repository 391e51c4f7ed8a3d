"""The Python API of `ems scan`."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Protocol, runtime_checkable

from ems.core.errors import EmsError
from ems.io.peaks import Width
from ems.io.reader import Source, plain_title
from ems.io.source import is_path
from ems.io.text import PathLike
from ems.models.saved import MotifSet
from ems.sites.motif_file import written_motif
from ems.sites.request import ScanRequest, plan_scan
from ems.sites.rows import Site, site_objects
from ems.sites.scan import run_scan


def string_set(motifs: str | Iterable[str] | Mapping[str, str], d: int) -> MotifSet:
    given = motifs.values() if isinstance(motifs, Mapping) else motifs
    strings = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not strings or not all(isinstance(string, str) for string in strings):
        raise EmsError("motifs must be one or more strings; for others, call scan_motifs")
    if isinstance(motifs, Mapping):
        labels = tuple((plain_title(str(name)),) for name in motifs)
        return MotifSet([written_motif(string, d) for string in strings], labels=labels)
    return MotifSet([*dict.fromkeys(written_motif(string, d) for string in strings)])


def _sites(sequences: Source, motifs: MotifSet | PathLike, request: ScanRequest) -> Iterator[Site]:
    source, genes, scan = plan_scan(sequences, motifs, request)
    return chain.from_iterable(run_scan(source, scan, partial(site_objects, genes=genes)))


def scan_sites(
    sequences: Source,
    motifs: str | Iterable[str] | Mapping[str, str],
    d: int,
    *,
    strand: str | None = None,
    metric: str = "edit",
    overlapping: bool = False,
    circular: bool = False,
    pam: str | None = None,
    pam_side: int | None = None,
    genome: PathLike | None = None,
    width: Width = None,
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    threads: int | None = None,
    annotation: PathLike | None = None,
    region: str | None = None,
    promoter: int | str | tuple[int, int] | None = None,
) -> Iterator[Site]:
    """Yield the sites of strings within `d` edits, by position, in bounded memory.

    Args:
        sequences: A path, or a list or dict of strings or Biopython records.
        motifs: A string, a list of them, or a dict of them by name. They may have IUPAC codes.
            With a `d` of 0, each may also be a pattern, such as "C-x(2,4)-C" or "C.{2,4}C".
        d: The substitutions, insertions and deletions that a site may have in all.
        strand: "forward" or "both". The default is forward, or both for DNA with a PAM.
        metric: "edit", or "hamming" for substitutions only.
        overlapping: Also yield sites that overlap a better one, as `--all` does.
        circular: Also yield sites across the origin. Their end lies past the sequence's length.
        pam: A protospacer adjacent motif, such as "NGG", that must match exactly beside a site.
        pam_side: 3 or 5, for that end of the guide. By default it is inferred from the PAM.
        genome: A FASTA or 2bit file. `sequences` is then the peaks, as a path or a DataFrame.
        width: The window around each peak's summit, in bp. The default is the whole peak.
        alphabet: "dna", "rna" or "protein". By default it is detected.
        mask_lowercase: Treat soft-masked (lowercase) positions as unknown.
        threads: The number of threads. The default is the number of available cores.
        annotation, region, promoter: As in `discover_motifs`. Each site then has its `gene`.

    Returns:
        An iterator of sites, whose `start` and `end` slice the sequence as in Python.

    >>> [(site.start, site.cigar) for site in scan_sites(["CCGATACACC"], "GATTACA", 1)]
    [(2, '3=1D3=')]
    """
    request = ScanRequest(
        strand=strand,
        overlapping=overlapping,
        circular=circular,
        pam=pam,
        pam_side=pam_side,
        genome=genome,
        width=width,
        alphabet=alphabet,
        mask_lowercase=mask_lowercase,
        threads=threads,
        annotation=annotation,
        region=region,
        promoter=promoter,
        metric=metric,
    )
    return _sites(sequences, string_set(motifs, d), request)


@runtime_checkable
class Discovered(Protocol):
    @property
    def _saved(self) -> MotifSet: ...


def _discovered_set(motifs: Discovered | Iterable[Discovered], strand: str | None) -> MotifSet:
    listed: list[object] = list(motifs) if isinstance(motifs, Iterable) else [motifs]
    sets = [motif._saved for motif in listed if isinstance(motif, Discovered)]
    if not sets or len(sets) < len(listed):
        raise EmsError("motifs must be discovered motifs or a path; for strings, call scan_sites")
    if strand is None and len({saved.strand for saved in sets}) > 1:
        raise EmsError("these motifs were discovered with different strands; give strand")
    return sets[0]._replace(
        motifs=[motif for saved in sets for motif in saved.motifs],
        mask_lowercase=any(saved.mask_lowercase for saved in sets),
        evalues=tuple(evalue for saved in sets for evalue in saved.evalues),
    )


def scan_motifs(
    sequences: Source,
    motifs: PathLike | Discovered | Iterable[Discovered],
    *,
    d: int | None = None,
    pvalue: float | None = None,
    gc: float | None = None,
    background: str | Mapping[str, float] | None = None,
    strand: str | None = None,
    overlapping: bool = False,
    circular: bool = False,
    pam: str | None = None,
    pam_side: int | None = None,
    genome: PathLike | None = None,
    width: Width = None,
    alphabet: str | None = None,
    mask_lowercase: bool | None = None,
    threads: int | None = None,
    annotation: PathLike | None = None,
    region: str | None = None,
    promoter: int | str | tuple[int, int] | None = None,
    all_motifs: bool = False,
) -> Iterator[Site]:
    """Yield the sites of discovered motifs, or of a file's motifs, by position, in bounded memory.

    Args:
        sequences: A path, or a list or dict of strings or Biopython records.
        motifs: What `discover_motifs` returned, or one of those; or the path of a motifs.tsv, a
            matrix file or a list of strings; or "jaspar" or "jaspar:CTCF" for default matrices.
        d: Take each motif as a string with up to `d` edits. A list of strings needs it.
        pvalue: The largest p-value of a site. The default is 1e-4 for a matrix, and for a profile
            the score threshold that discovery chose.
        gc: The GC fraction of the background that matrices are scored against. The default is 0.5.
        background: In place of `gc`: "input" for the composition of the sequences, "motifs" for the
            one that a MEME file states, or frequencies, as a dict or a file of lines like "A 0.3".
        strand: "forward" or "both". The default is what discovery used, or both for DNA matrices.
        overlapping, circular, pam, pam_side, genome, width, alphabet, threads: As in `scan_sites`.
        annotation, region, promoter: As in `scan_sites`.
        mask_lowercase: Treat soft-masked positions as unknown. The default is what discovery did.
        all_motifs: Also scan for discovery's non-significant candidates.

    Returns:
        An iterator of sites, each with its `score` in bits and its `pvalue`.

    >>> flanks = ["CCATG", "TTGAC", "AGCTA", "GTCCG", "CAAGT", "TCTGA"]
    >>> found = discover_motifs([f"{flank}GATTACAGGT{flank[::-1]}" for flank in flanks])
    >>> [(site.start, site.end) for site in scan_motifs(["CCCCGATTACAGGTCC"], found[0])]
    [(4, 14)]
    """
    request = ScanRequest(
        strand=strand,
        overlapping=overlapping,
        circular=circular,
        pam=pam,
        pam_side=pam_side,
        genome=genome,
        width=width,
        alphabet=alphabet,
        mask_lowercase=mask_lowercase,
        threads=threads,
        annotation=annotation,
        region=region,
        promoter=promoter,
        d=d,
        pvalue=pvalue,
        gc=gc,
        background=background,
        all_motifs=all_motifs,
    )
    given = motifs if is_path(motifs) else _discovered_set(motifs, strand)  # type: ignore[arg-type]
    return _sites(sequences, given, request)
