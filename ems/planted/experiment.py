"""Simulated experiments, so that the tutorials need no download."""

import random
import re
from typing import NamedTuple

from ems.core.alphabet import DNA
from ems.io.tables import tsv
from ems.planted.generator import fasta, random_letters

_CHROMOSOMES = 3
_PEAKS_PER_CHROMOSOME = 200
_SPACING = 2000
"""The length of the stretch of genome that holds one peak, in bp."""
_BACKGROUND = "AAACCGGTTT"
"""The bases from which the background is drawn, which give 40% GC."""
_REST_HALVES = ("TTCAGCACC", "GGACAGCGCC")
_REST_SPACERS = (2, 2, 2, 2, 2, 2, 3, 4, 5, 6)
"""The spacer lengths between REST's half-sites, in bp, repeated to give their weights."""
_FOXA1 = "TGTTTACTTA"
_REST_FRACTION = 0.6
"""The fraction of peaks with a REST site."""
_FOXA1_FRACTION = 0.3
"""The fraction of peaks with a FOXA1 site."""
_REDRAW_PROBABILITY = 0.1
"""The probability that a base of a site is replaced by a random one."""
_SAMPLES = {
    (True, False): "skin",
    (False, True): "liver",
    (True, True): "lung",
    (False, False): "mock",
}
"""The sample that a peak belongs to, keyed by whether it has a REST site and a FOXA1 site."""
_SUMMIT_TO_TSS = 250
"""The distance from each summit to a TSS, in bp, which puts the summit in the promoter."""
_GENE_LENGTH = 240
"""The length of each gene, in bp."""
_TARGETS = 60
"""The number of listed genes with a FOXA1 site."""
_BYSTANDERS = 10
"""The number of listed genes without a FOXA1 site."""
_REPORTERS = 2000
_REPORTER_LENGTH = 80
_REPORTER_SITE_FRACTION = 0.2
"""The fraction of reporters that get a site of each motif."""
_EFFECTS = {"TGACTCAT": 1.5, "CAGGTGTG": -1.0}
"""The effects of an AP-1 site and a ZEB1 site on activity, in standard deviations of noise."""


def _varied(rng: random.Random, letters: str) -> str:
    return "".join(rng.choice("ACGT") if rng.random() < _REDRAW_PROBABILITY else x for x in letters)


def _placed(rng: random.Random, letters: str, site: str, middle: int) -> str:
    site = DNA.reverse_complement(site) if rng.random() < 0.5 else site
    start = middle - len(site) // 2
    return letters[:start] + site + letters[start + len(site) :]


class _Stretch(NamedTuple):
    letters: str
    summit: int
    sample: str
    """The sample whose file lists this peak, besides the file of all peaks."""


def _bound_stretch(rng: random.Random) -> _Stretch:
    """Return the DNA around one summit. REST may bind within 40 bp of it, and FOXA1 within 90."""
    letters, summit = random_letters(rng, _BACKGROUND, _SPACING), rng.randint(500, 1500)
    if has_foxa1 := rng.random() < _FOXA1_FRACTION:
        site = _varied(rng, _FOXA1)
        letters = _placed(rng, letters, site, summit + rng.randint(-90, 90))
    if has_rest := rng.random() < _REST_FRACTION:
        spacer = random_letters(rng, _BACKGROUND, rng.choice(_REST_SPACERS))
        site = spacer.join(_varied(rng, half) for half in _REST_HALVES)
        letters = _placed(rng, letters, site, summit + round(rng.triangular(-40, 40)))
    return _Stretch(letters, summit, _SAMPLES[has_rest, has_foxa1])


def _peak_files(rng: random.Random) -> tuple[dict[str, list[_Stretch]], dict[str, str]]:
    """Return the stretches of each chromosome, and the peak file of each sample."""
    chromosomes = {}
    peaks: dict[str, list[tuple[object, ...]]] = {n: [] for n in ("peaks", *_SAMPLES.values())}
    for chromosome in (f"chr{number + 1}" for number in range(_CHROMOSOMES)):
        chromosomes[chromosome] = [_bound_stretch(rng) for _ in range(_PEAKS_PER_CHROMOSOME)]
        for number, (_, summit, sample) in enumerate(chromosomes[chromosome]):
            before, after = rng.randint(100, 250), rng.randint(100, 250)
            start, name = number * _SPACING + summit - before, f"peak{len(peaks['peaks']) + 1}"
            row = (chromosome, start, start + before + after, name, 0, ".", 1, -1, -1, before)
            peaks["peaks"].append(row)
            peaks[sample].append(row)
    return chromosomes, {f"{name}.narrowPeak": tsv(rows) for name, rows in peaks.items()}


def _gene_files(rng: random.Random, chromosomes: dict[str, list[_Stretch]]) -> dict[str, str]:
    """Return an annotation with a gene beside each peak, and a list of FOXA1's targets."""
    lines, targets, others = list[str](), list[str](), list[str]()
    for chromosome, stretches in chromosomes.items():
        for number, (_, summit, sample) in enumerate(stretches):
            name, strand = f"gene{len(lines) + 1}", rng.choice("+-")
            offset = _SUMMIT_TO_TSS if strand == "+" else -_SUMMIT_TO_TSS - _GENE_LENGTH
            start = number * _SPACING + summit + offset
            location = f"{start + 1}\t{start + _GENE_LENGTH}\t.\t{strand}"
            lines.append(f'{chromosome}\tems\tgene\t{location}\t.\tgene_id "{name}";\n')
            has_foxa1 = sample in (_SAMPLES[False, True], _SAMPLES[True, True])
            (targets if has_foxa1 else others).append(name)
    listed = rng.sample(targets, _TARGETS) + rng.sample(others, _BYSTANDERS)
    rng.shuffle(listed)
    return {"genes.gtf": "".join(lines), "genes.txt": "".join(f"{name}\n" for name in listed)}


def _reporter_table(rng: random.Random) -> str:
    """Return random sequences with an activity each, which one motif raises and one lowers."""
    rows = [("name", "sequence", "activity")]
    for number in range(1, _REPORTERS + 1):
        letters, activity = random_letters(rng, _BACKGROUND, _REPORTER_LENGTH), rng.gauss(0, 1)
        for site, effect in _EFFECTS.items():
            if rng.random() < _REPORTER_SITE_FRACTION:
                middle = rng.randint(len(site), _REPORTER_LENGTH - len(site))
                letters, activity = _placed(rng, letters, site, middle), activity + effect
        rows.append((f"seq{number}", letters, f"{activity:.2f}"))
    return tsv(rows)


def simulate_experiment() -> dict[str, str]:
    """Return the text of each file, which is the same every time."""
    rng = random.Random(1)
    chromosomes, peak_files = _peak_files(rng)
    genome = {
        name: "\n".join(re.findall(".{1,80}", "".join(each.letters for each in stretches)))
        for name, stretches in chromosomes.items()
    }
    return {
        "genome.fa": fasta(genome),
        **peak_files,
        **_gene_files(rng, chromosomes),
        "reporter.tsv": _reporter_table(rng),
    }
