"""What kind of genome this is, and whether it is the one that some peaks belong to."""

import re
from collections.abc import Mapping, Sequence

from ems.core.errors import EmsError, some_names, warn
from ems.io.peaks.intervals import Interval

_MAX_STRAY_FRACTION = 0.1
"""The fraction of peaks that may lie on contigs which the genome lacks, such as chrM or chrEBV."""
_BACTERIAL_BP = range(500_000, 15_000_000)
_BACTERIAL_BP_PER_GENE = 1500
"""The maximum bp per gene in a bacterium. Bacteria have about 1,000, and yeasts 2,000."""
_NUMBERED = re.compile(r"(?i)(chr(om(osome)?)?_?)?(\d{1,2}[LR]?|[IVXY]+)")


def looks_bacterial(lengths: Mapping[str, int], genes: int | None) -> bool:
    """Return whether a genome is small, with dense genes or else one unnumbered chromosome."""
    if (total := sum(lengths.values())) not in _BACTERIAL_BP:
        return False
    if genes is not None:
        return total <= _BACTERIAL_BP_PER_GENE * genes <= 3 * total
    longest = max(lengths, key=lengths.__getitem__)
    return 2 * lengths[longest] > total and not _NUMBERED.fullmatch(longest)


def _check_names(
    intervals: Sequence[Interval], lengths: dict[str, int], peaks: str, genome: str, noun: str
) -> None:
    if not (strays := [each for each in intervals if each.region.chromosome not in lengths]):
        return
    names = list(dict.fromkeys(each.region.chromosome for each in strays))
    if len(strays) <= _MAX_STRAY_FRACTION * len(intervals):
        warn(
            f"{peaks}: {len(strays):,} of {len(intervals):,} {noun} are left out, as {genome} has "
            f"no {some_names(names)}"
        )
        return
    place = f"{peaks}, line {strays[0].line}"
    raise EmsError(
        f"{place}: {len(strays):,} of {len(intervals):,} {noun} lie on {some_names(names, 3)}, but "
        f"{genome} has {some_names([*lengths], 3) or 'nothing'}; give the genome that the "
        + ("reads were mapped to" if noun == "peaks" else "annotation is for")
    )


def check_assembly(
    intervals: Sequence[Interval], lengths: dict[str, int], peaks: str, genome: str, noun: str
) -> None:
    """Check that peaks fit a genome.

    Peak callers let a peak run a little over an end, but none lies wholly past it.
    """
    _check_names(intervals, lengths, peaks, genome, noun)
    overhanging = []
    for line, _, region, *_ in intervals:
        if not region.circumference and region.end > (
            length := lengths.get(region.chromosome, region.end)
        ):
            about = f"{region.chromosome}:{region.start}-{region.end}"
            if region.start >= length:
                place = f"{peaks}, line {line}" if line else peaks
                raise EmsError(
                    f"{place}: {about} lies past the end of that chromosome, which "
                    f"has {length:,} bp in {genome}; are the {noun} for another assembly?"
                )
            overhanging.append(about)
    if overhanging:
        warn(
            f"{peaks}: these {noun} run past the end of their chromosome and were cut short; check "
            f"that {genome} is the right assembly: {some_names(overhanging, 3)}"
        )
