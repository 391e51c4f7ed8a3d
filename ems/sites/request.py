"""From the options of a scan to its plan. The command and both functions go through here."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ems.core.errors import EmsError, check_choice
from ems.core.problem import METRICS
from ems.io.genes import GeneOptions, with_annotation
from ems.io.genes.nearest import NearestGenes
from ems.io.peaks import Peaks, Width
from ems.io.reader import Source
from ems.io.text import PathLike
from ems.models.saved import MotifSet
from ems.models.strings.motif import StringMotif
from ems.sites.background import Background
from ems.sites.motif_file import (
    check_thresholds,
    read_motif_file,
    significant_only,
    with_thresholds,
)
from ems.sites.scan import Scan


class ScanRequest(NamedTuple):
    """The options of `scan_sites` and `scan_motifs`, whose docstrings describe them."""

    strand: str | None
    overlapping: bool
    circular: bool
    pam: str | None
    pam_side: int | None
    genome: PathLike | None
    width: Width
    alphabet: str | None
    mask_lowercase: bool | None
    threads: int | None
    annotation: PathLike | None
    region: str | None
    promoter: int | str | tuple[int, int] | None
    metric: str = "edit"
    d: int | None = None
    pvalue: float | None = None
    gc: float | None = None
    background: str | Mapping[str, float] | None = None
    all_motifs: bool = False


def _motifs(given: MotifSet | PathLike, source: Source, request: ScanRequest) -> MotifSet:
    masked, d = bool(request.mask_lowercase), request.d
    background = Background(request.background, request.gc, source, masked, request.strand)
    if not isinstance(given, MotifSet):
        return read_motif_file(given, d, request.pvalue, background)
    given = with_thresholds(given, request.pvalue, background)
    if d is None:
        return given
    return given._replace(motifs=[StringMotif(motif.name, d) for motif in given.motifs])


def plan_scan(
    sequences: Source, given: MotifSet | PathLike, request: ScanRequest
) -> tuple[Source, NearestGenes | None, Scan]:
    """Return the source to scan, the nearest-gene lookup if any, and the scan's settings."""
    check_thresholds(request.d, request.pvalue, request.gc)
    check_choice("metric", request.metric, METRICS)
    options = GeneOptions(request.annotation, request.region, request.promoter)
    source, genes = with_annotation(
        sequences, request.genome, request.width, request.alphabet, options
    )
    if request.circular and isinstance(source, Peaks):
        raise EmsError("peaks are not circles; leave out --circular, or scan the genome itself")
    if request.background == "input" and isinstance(source, Iterator):
        source = list(source)
    wanted, masked = _motifs(given, source, request), request.mask_lowercase
    wanted = wanted if request.all_motifs else significant_only(wanted)
    wanted = wanted._replace(
        motifs=[m.without_indels() if request.metric == "hamming" else m for m in wanted.motifs],
        strand=request.strand or (None if request.pam else wanted.strand),  # Guides bind both.
        mask_lowercase=wanted.mask_lowercase if masked is None else masked,
    )
    shape = request.overlapping, request.circular, request.pam, request.pam_side
    return source, genes, Scan(wanted, request.alphabet, *shape, request.threads)
