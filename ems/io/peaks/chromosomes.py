"""Match the peaks' names of chromosomes with the genome's: chr1 with 1, and chr4 with chrIV."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

_ROMAN = {
    f"{'x' * tens}{ones}": str(10 * tens + count)
    for tens in range(4)
    for count, ones in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
    if tens or count
}
_PART_OF_ONE = re.compile(r"(?i)unlocali[sz]ed|unplaced|scaffold|contig|patch|alternate|clone")


def _bare(name: str) -> str:
    bare = re.sub(r"^(chromosome|chrom|chr)[_.-]?0?(?=.)", "", name.lower())
    return "m" if bare in ("mt", "mito", "mtdna", "mitochondrion", "mitochondrion_genome") else bare


def is_accession(name: str) -> bool:
    """Return whether a name is an accession, such as NC_000001.11 or CM000663.2."""
    return re.fullmatch(r"[A-Z]{2}_?[A-Z]{0,6}\d{5,}\.\d+", name) is not None


def _name_in(title: str) -> str:
    """Return the chromosome that a title of NCBI names, if the record is the whole of it."""
    if _PART_OF_ONE.search(title):
        return ""
    if "mitochondri" in title:
        return "MT"
    found = re.search(r"\bchromosome:? ([\w.]+?)(?:[,\s]|$)", title)
    return found[1] if found else ""


def twins_by_title(peaks: Collection[str], titles: Mapping[str, str]) -> dict[str, str]:
    """Return the accession of each of the peaks' chromosomes that just one title names."""
    accessions = defaultdict(list)
    for accession, title in titles.items():
        accessions[_name_in(title)].append(accession)
    named = {name: found[0] for name, found in accessions.items() if name and len(found) == 1}
    matched = {name: name for name in peaks if name in named} | twins(peaks, named)
    return {name: named[twin] for name, twin in matched.items() if name not in titles}


def twins(peaks: Collection[str], genome: Collection[str]) -> dict[str, str]:
    """Return, for each of the peaks' names that the genome lacks, the only one that it can mean."""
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
