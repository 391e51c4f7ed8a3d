"""From sequences to ranked motifs and their files."""

import math
from pathlib import Path

import numpy as np

from ems.core.alphabet import DNA, Codes
from ems.core.errors import EmsError, check_choice, check_integer, warn
from ems.core.machine import thread_count
from ems.core.problem import METRICS
from ems.core.sequences import Sequences, join_sequences
from ems.discovery import writers
from ems.discovery.contrast import Contrast, Matcher
from ems.discovery.duplicates import duplicate_warning
from ems.discovery.profile import consensus, site_profile
from ems.discovery.results import DiscoveredMotif, Discovery, Entry
from ems.discovery.rounds import Finding, find_signals, split_data
from ems.discovery.sizes import Choice, choose_sizes
from ems.enrichment.controls import matched_controls, shuffled_controls
from ems.enrichment.shuffle import kept_word_length
from ems.enrichment.statistics import enrichment
from ems.io.atomic import check_outputs
from ems.io.reader import Source, is_path, read_sequences, source_name
from ems.io.regions import sequence_regions
from ems.io.text import PathLike
from ems.kernels.threads import Progress, no_progress
from ems.sites.rows import Record, describe

_LONGEST_UNIT, _PIECE_LENGTH = 2000, 500
_SUPPORT_CONTROL_LETTERS = 1_000_000


def _units(sequences: Sequences) -> list[Codes]:
    """What the test counts. A long sequence holds nearly every motif, so it is cut up."""
    units = []
    for codes in sequences.codes:
        long = len(codes) > _LONGEST_UNIT
        units += np.array_split(codes, len(codes) // _PIECE_LENGTH) if long else [codes]
    return units


def _entries(findings: list[Finding], sequences: Sequences, whole: Contrast) -> list[Entry]:
    matcher, alphabet = whole.matcher, sequences.alphabet
    text, offsets = join_sequences(sequences.codes)
    records = list(map(Record, sequences.names, offsets.tolist(), sequence_regions(sequences)))
    entries = []
    for rank, (log_evalue, codes, d) in enumerate(sorted(findings, key=lambda f: f.log_evalue), 1):
        motif, hits = alphabet.decode(codes), matcher.locate(codes, d, text)
        placed = list(describe(motif, hits, text, alphabet, records))
        profile = site_profile(text, hits, len(codes), alphabet.size)
        support, in_controls = (int(side[d, 0]) for side in whole.supports(codes[None], d))
        scale = len(whole.cases) / len(whole.controls)
        found = DiscoveredMotif(
            rank=rank,
            motif=motif,
            consensus=consensus(profile.counts, alphabet),
            l=len(codes),
            d=d,
            support=support,
            control_support=round(in_controls * scale),
            enrichment=enrichment(support, in_controls, scale),
            evalue=math.exp(log_evalue),
            sites=[site for _, site in placed],
        )
        entries.append(Entry(found, log_evalue, profile, [record for record, _ in placed]))
    return entries


def discover(
    source: Source,
    output: PathLike | None,
    *,
    control: Source | None,
    l: Choice,
    d: Choice,
    strand: str | None,
    metric: str,
    alphabet: str | None,
    mask_lowercase: bool,
    seed: int,
    threads: int | None,
    progress: Progress = no_progress,
) -> Discovery:
    check_choice("metric", metric, METRICS)
    check_integer("seed", seed, 0)
    if output is not None:
        inputs = [each for each in (source, control) if is_path(each)]
        check_outputs([Path(output, name) for name in writers.FILES], inputs)
    sequences = read_sequences(source, alphabet, mask_lowercase)
    letters = sequences.alphabet
    strand = strand or ("both" if letters == DNA else "forward")
    letters.check_strand(strand)
    matcher = Matcher(letters, strand == "both", metric == "edit", thread_count(threads))
    total = int(sequences.lengths.sum())
    sizes = choose_sizes(letters, total, l, d)
    sequences.warn_of_short(min(length - edits[-1] for length, edits in sizes.edits.items()))
    units, chance = _units(sequences), np.random.default_rng(seed)
    if len(units) < 2:
        raise EmsError(f"{source_name(source)}: one short sequence has no shared motif; give more")
    if len(units) > len(sequences):
        warn(f"sequences over {_LONGEST_UNIT:,} letters are tested in pieces of {_PIECE_LENGTH}")

    given = None if control is None else read_sequences(control, letters.name, mask_lowercase)
    training, testing = split_data(
        matcher, units, matched_controls(given, units) if given else None, chance
    )
    counts = np.bincount(training.joined_cases, minlength=letters.size)[: letters.size] + 1.0
    counts = counts + counts[::-1] if matcher.both_strands else counts
    background = counts / counts.sum()
    warning = duplicate_warning(sequences)
    findings = list(find_signals(training, testing, sizes, background, progress))

    if given is None:
        controls = shuffled_controls(sequences.codes, letters, _SUPPORT_CONTROL_LETTERS, chance)
        about_controls = f"shuffles that keep every word of {kept_word_length(letters)} letters"
    else:
        controls = matched_controls(given, sequences.codes)
        about_controls = f"{len(given):,} given sequences"
    facts = {
        "Input": f"{len(sequences):,} {letters.name} sequences, {total:,} letters",
        "Sites": f"{metric} distance; strand: {strand}",
        "Controls": about_controls,
        "Seed searches": ", ".join(f"({l},{d})" for l, d in sizes.seeds),
        "E-values": f"from {len(testing.cases):,} held-out sequences"
        if testing
        else "corrected for every string that could have been tried",
        "Random seed": str(seed),
    }
    entries = _entries(findings, sequences, Contrast(matcher, sequences.codes, controls))
    discovery = Discovery(entries, sequences, matcher, background, facts, warning)
    if output is not None:
        writers.write_files(discovery, Path(output), Path(source_name(source)).name)
    return discovery


def discover_motifs(
    sequences: Source,
    output: PathLike | None = None,
    *,
    control: Source | None = None,
    l: Choice = None,
    d: Choice = None,
    strand: str | None = None,
    metric: str = "edit",
    alphabet: str | None = None,
    mask_lowercase: bool = False,
    seed: int = 1,
    threads: int | None = None,
) -> list[DiscoveredMotif]:
    """Return the most enriched distinct motifs, best first, as `ems discover` does.

    With `output`, also write that command's files into that folder. `l` and `d` are each a number
    or a list, and are chosen from the data by default. `strand` defaults to both for DNA.
    """
    discovery = discover(
        sequences,
        output,
        control=control,
        l=l,
        d=d,
        strand=strand,
        metric=metric,
        alphabet=alphabet,
        mask_lowercase=mask_lowercase,
        seed=seed,
        threads=threads,
    )
    return [entry.motif for entry in discovery.entries]
