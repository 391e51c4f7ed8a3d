from ems.io.grid import read_grid
from ems.io.peaks.intervals import read_peaks
from ems.io.source import described


def intervals(source, spliced=False):
    return read_peaks(read_grid(described(source)), spliced).intervals
