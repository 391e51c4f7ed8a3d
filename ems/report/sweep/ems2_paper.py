"""The results published by Pal, Xiao and Rajasekaran (BMC Genomics 17:465, 2016)."""

from typing import NamedTuple

CITATION = "Pal, Xiao and Rajasekaran (2016)"
MACHINE = "one Xeon E5-2667 with 8 cores, and 256 GB"

EXPECTED_MOTIFS = {
    5: (0.0, 1024.0, 1024.0),
    6: (0.0, 4096.0, 4096.0),
    7: (0.0, 14141.8, 16384.0),
    8: (0.0, 225.8, 65536.0, 65536.0),
    9: (0.0, 0.0, 262144.0, 262144.0),
    10: (0.0, 0.0, 1047003.6, 1048576.0),
    11: (0.0, 0.0, 1332519.5, 4194304.0),
    12: (0.0, 0.0, 294.7, 1.678e7, 1.678e7),
    13: (0.0, 0.0, 0.0, 6.711e7, 6.711e7),
    14: (0.0, 0.0, 0.0, 2.517e8, 2.684e8),
    15: (0.0, 0.0, 0.0, 2.749e7, 1.074e9),
    16: (0.0, 0.0, 0.0, 139.1, 4.295e9, 4.295e9),
    17: (0.0, 0.0, 0.0, 0.0, 1.718e10, 1.718e10),
    18: (0.0, 0.0, 0.0, 0.0, 3.965e10, 6.872e10),
    19: (0.0, 0.0, 0.0, 0.0, 1.226e8, 2.749e11, 2.749e11),
    20: (0.0, 0.0, 0.0, 0.0, 35.8, 1.100e12, 1.100e12),
    21: (0.0, 0.0, 0.0, 0.0, 0.0, 4.333e12, 4.398e12),
}
"""Table 1: the expected number of chance motifs for each l, at d = 0, 1, 2 and so on."""

PROGRAMS = (("ems1", 1), ("ems2", 1), ("ems2m", 1), *(("ems2p", t) for t in (1, 2, 4, 8, 16)))
"""The columns of Table 3, as engines and thread counts."""
_MINUTE = 60.0
_HOUR = 3600.0
_GB = 1000.0
GIVEN_UP_SECONDS = 72 * _HOUR
"""The time after which the authors stopped a run."""


def _times(unit: float, *values: float) -> tuple[float, ...]:
    return tuple(unit * value for value in values)


SECONDS: dict[tuple[int, int], tuple[float | None, ...]] = {
    (8, 1): (0.11, 0.13, 0.12, 0.09, 0.08, 0.06, 0.05, 0.06),
    (12, 2): (19.87, 15.60, 16.62, 2.71, 1.94, 1.44, 0.89, 0.55),
    (16, 3): (1.74 * _HOUR, *_times(_MINUTE, 23.73, 26.79, 3.73, 2.32, 1.38), 48.58, 36.93),
    (9, 2): (10.84, 1.72, 3.02, 1.12, 0.96, 0.78, 0.49, 0.35),
    (11, 3): (*_times(_MINUTE, 33.48, 1.91, 3.57), 45.85, 30.78, 19.68, 13.49, 9.78),
    (13, 4): (None, *_times(_HOUR, 1.08, 1.76), *_times(_MINUTE, 44.03, 26.16, 14.51, 8.62, 6.82)),
}
"""The times of Table 3 by (l,d), in the order of `PROGRAMS`. None is a run that was stopped."""
MEGABYTES: dict[tuple[int, int], tuple[float | None, ...]] = {
    (8, 1): (2.69, 4.25, 3.17, 2.67, 3.20, 3.55, 6.02, 7.99),
    (12, 2): (34.28, 210.47, 126.91, 84.98, 104.60, 125.18, 142.82, 150.23),
    (16, 3): _times(_GB, 8.39, 11.62, 6.97, 8.55, 10.21, 10.53, 9.84, 9.91),
    (9, 2): (3.44, 26.67, 17.04, 42.86, 57.76, 54.77, 59.85, 66.53),
    (11, 3): (92.86, 477.12, 313.33, *_times(_GB, 2.27, 2.63, 2.65, 2.55, 2.60)),
    (13, 4): (None, *_times(_GB, 8.26, 5.58, 149.60, 179.66, 180.13, 168.80, 172.74)),
}
"""The memory of Table 3, laid out as `SECONDS`."""


class Expansion(NamedTuple):
    """The counts and times of sorting one sequence's motifs, either expanded or compact."""

    expanded: int
    compact: int
    distinct: int
    expanded_seconds: float
    compact_seconds: float


EXPANSION_AT_16_3 = Expansion(198_991_822, 11_474_938, 53_965_581, 24.4, 13.7)


def expected_motifs(l: int, d: int) -> float | None:
    row = EXPECTED_MOTIFS.get(l, ())
    return row[d] if d < len(row) else None


def thread_seconds(l: int, d: int) -> dict[int, float]:
    """Return the times of EMS2P by thread count, from which their Figure 6 is drawn."""
    return {
        threads: seconds
        for (engine, threads), seconds in zip(PROGRAMS, SECONDS.get((l, d), ()), strict=False)
        if engine == "ems2p" and seconds
    }
