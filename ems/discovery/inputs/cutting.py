"""Cut cases and controls to comparable windows.

A difference in cutting looks like a motif. Windows around summits hold more central sites than
windows around the midpoints of the same peaks, and narrow windows hold more sites per bp.
"""

from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Array, Codes
from ems.discovery.data.views import have_similar_lengths
from ems.io.peaks import Peaks

PEAK_WIDTH = 200
"""The default window around a summit, in bp. It holds nearly all of a factor's own sites."""
_WIDEST_WINDOW = 5 * PEAK_WIDTH
_LONGEST_PEAK = 5000
"""The maximum length of a peak, in bp. Anything longer is a domain or a chromosome."""
_WIDTH_QUANTILE = 0.9
"""The fraction of the wider file's peaks that a common window must hold whole."""


class Cutting(NamedTuple):
    """How two files of peaks were cut."""

    same_centres: bool = True
    """Whether the windows' centres mean the same in both files, so that they can be compared."""
    note: str = ""


def _widths(peaks: Peaks) -> Array:
    return np.array([interval.region.length for interval in peaks.intervals])


def _has_summits(peaks: Peaks) -> bool:
    return any(interval.summit is not None for interval in peaks.intervals)


def _window_for(length: float) -> int:
    return int(np.clip(round(length, -2), PEAK_WIDTH, _WIDEST_WINDOW))


def usual_width(peaks: Peaks) -> int:
    """Return the default window in bp. Without summits, a site may lie anywhere in its peak."""
    return PEAK_WIDTH if _has_summits(peaks) else _window_for(float(np.median(_widths(peaks))))


def _without_summits(peaks: Peaks) -> Peaks:
    return replace(peaks, intervals=[each._replace(summit=None) for each in peaks.intervals])


def cut_to_match(
    cases: Peaks, controls: Peaks, width_is_given: bool
) -> tuple[Peaks, Peaks, Cutting]:
    """Return two files of peaks with one width. Summits that only one file has are dropped."""
    ours, theirs, notes = _widths(cases), _widths(controls), []
    if cases.width and _has_summits(cases) != _has_summits(controls):
        notes.append("only one of the two files has summits, so neither is cut around summits")
        cases, controls = _without_summits(cases), _without_summits(controls)
    width = cases.width if width_is_given else usual_width(cases)
    same_centres = bool(cases.width and _has_summits(cases)) or have_similar_lengths(ours, theirs)
    if not same_centres:
        # The middle of a narrow peak is nearer its site than that of a wide one is.
        wider = max(float(np.quantile(widths, _WIDTH_QUANTILE)) for widths in (ours, theirs))
        width = max(width or 0, min(_LONGEST_PEAK, round(wider)))
        notes.append(
            f"the peaks of the two files differ in width, so both are cut to {width:,} bp around "
            "their middles"
        )
    cutting = Cutting(same_centres, "; ".join(notes))
    return replace(cases, width=width), replace(controls, width=width), cutting


def _middles(controls: list[Codes], ours: Array, theirs: Array) -> list[Codes]:
    """Return the centre of each control, cut to the length of the case of equal length rank."""
    ranks = np.argsort(np.argsort(theirs, kind="stable"))
    lengths = np.minimum(theirs, np.sort(ours)[ranks * len(ours) // len(theirs)])
    starts = (theirs - lengths) // 2
    return [codes[at : at + n] for codes, at, n in zip(controls, starts, lengths, strict=True)]


def _pieces(controls: list[Codes], ours: Array) -> list[Codes]:
    """Return the controls cut into consecutive pieces, cycling through the cases' lengths."""
    pieces, lengths = [], cycle(ours[ours > 0].tolist())
    for codes in controls:
        start = 0
        while start < len(codes):
            stop = start + next(lengths)
            pieces.append(codes[start:stop])
            start = stop
    return pieces


def recut_like(controls: list[Codes], cases: list[Codes]) -> tuple[list[Codes], bool] | None:
    """Return the controls cut to the cases' lengths, and whether they kept their centres.

    Few or very long controls are not windows around anything, so all of their sequence is used. The
    result is None if the controls are not longer than the cases.
    """
    ours, theirs = (np.array([len(codes) for codes in each]) for each in (cases, controls))
    if have_similar_lengths(ours, theirs) or np.median(theirs) <= np.median(ours):
        return None
    if np.median(theirs) > _LONGEST_PEAK or 2 * len(controls) < len(cases):
        return _pieces(controls, ours), False
    return _middles(controls, ours, theirs), True
