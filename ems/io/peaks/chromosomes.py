"""Match the peaks' names of chromosomes with the genome's: chr1 with 1, and chr4 with chrIV."""

import re
from collections import defaultdict
from collections.abc import Collection

_ROMAN = {
    f"{'x' * tens}{ones}": str(10 * tens + count)
    for tens in range(4)
    for count, ones in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
    if tens or count
}


def _bare(name: str) -> str:
    bare = re.sub(r"^(chromosome|chrom|chr)[_.-]?0?(?=.)", "", name.lower())
    return "m" if bare in ("mt", "mito") else bare


def twins(peaks: Collection[str], genome: Collection[str]) -> dict[str, str]:
    """For each of the peaks' names that the genome lacks, the only one that it can mean."""
    ours, theirs = ({_bare(name) for name in names} for names in (peaks, genome))
    # X is ten only among Roman numerals, and never beside a genome that has an X of its own.
    their_numerals = "ii" in theirs and "2" not in theirs
    our_numerals = bool(ours & (_ROMAN.keys() - {"x"})) and not theirs & {"x", "ii"}
    meant = defaultdict(list)
    for name in genome:
        meant[bare := _bare(name)].append(name)
        meant[_ROMAN.get(bare, "") if their_numerals else ""].append(name)
    found = {}
    for name in (name for name in peaks if name not in genome):
        key = _ROMAN.get(_bare(name), _bare(name)) if our_numerals else _bare(name)
        if key and len(meant[key]) == 1:
            found[name] = meant[key][0]
    return found
