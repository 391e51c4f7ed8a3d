"""From a table of peaks and the user's options to `Peaks`."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ems.core import limits
from ems.core.errors import EmsError, check_integer, warn
from ems.io.grid import Grid, read_grid
from ems.io.peaks.genome import Genome
from ems.io.peaks.intervals import first_peaks, read_peaks
from ems.io.peaks.source import Peaks as Peaks
from ems.io.source import described, is_path
from ems.io.text import PathLike

Width = int | str | None
"""The width in bp of the window around each summit, or "whole". None leaves it to the command."""

_LOG = logging.getLogger(__name__)


def _parsed_width(width: Width, usual: int | None) -> int | None:
    if isinstance(width, str) and width.isdecimal() and len(width) < 100:
        width = int(width)
    if isinstance(width, str) and width != "whole":
        raise EmsError(f"the width is {width!r}; give a number of bp, or `whole`")
    if width is None or isinstance(width, str):
        return None if width else usual
    check_integer("the width", width, 1)
    if width > limits.PEAK_WIDTH:
        raise EmsError(
            f"the width is over the limit of {limits.PEAK_WIDTH:,} bp; give a smaller one, "
            "such as 200, or `whole`"
        )
    return int(width)


def peaks_of(
    grid: Grid, genome: Genome, width: Width, is_rna: bool, usual: int | None = None
) -> Peaks:
    """Read a table as peaks, and say how it was understood."""
    width, file = _parsed_width(width, usual), read_peaks(grid, is_rna)
    centres = f"the summits ({file.summits})" if file.summits else "the peaks' middles"
    _LOG.info(
        "%s: read as %s, with starts from %d; %s",
        grid.table,
        file.dialect.name,
        file.dialect.first_position,
        f"windows are centred on {centres}" if width else "whole peaks are used",
    )
    if is_rna and not all(interval.stranded for interval in file.intervals):
        warn(
            f"{grid.table}: RNA has one strand, but some peaks give none; they are read from the "
            "+ strand"
        )
    return Peaks(grid.table, genome, file.intervals, is_rna, width)


def with_genome(
    source: Any,
    genome: PathLike | None,
    width: Width,
    alphabet: str | None,
    usual: int | None = None,
) -> Any:
    """Return `Peaks` if there is a genome, and otherwise the source as it is."""
    if genome is not None:
        return peaks_of(
            read_grid(described(source)), Genome(genome), width, alphabet == "rna", usual
        )
    for option, value in (("summit", described(source).summit), ("width", width)):
        if value is not None:
            raise EmsError(f"a {option} is for peaks; give their --genome too, or leave it out")
    return source


def rereadable(source: Any) -> Any:
    """Return an input that can be looked at before it is read, as a generator cannot."""
    data = described(source).path
    return replace(described(source), path=[*data]) if isinstance(data, Iterator) else source


def preview(source: Any) -> Grid | None:
    """Return the first rows of an input, unless it is a pipe or no table."""
    if not is_path(source) or Path(source).is_file():
        with suppress(EmsError):  # The full read reports any error.
            return read_grid(described(source))
    return None


def holds_peaks(source: Any) -> bool:
    """Return whether an input starts with peaks."""
    return bool((grid := preview(source)) and first_peaks(grid))


def like_peaks(control: Any, source: Any) -> Any:
    """Return the controls, read as the source is. Those of peaks may be peaks or sequences."""
    if not isinstance(source, Peaks) or control is None or isinstance(control, Peaks):
        return control
    if holds_peaks(control := rereadable(control)):
        return peaks_of(read_grid(described(control)), source.genome, source.width, source.is_rna)
    return control
