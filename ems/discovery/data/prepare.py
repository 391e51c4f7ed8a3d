"""From the input and the choice of controls to the contrast that is searched."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Codes
from ems.core.errors import warn
from ems.core.sequences import Sequences
from ems.discovery.data.adapters import without_adapters
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.copies import blind_order, without_copies
from ems.discovery.data.peaks import each_letter_once, flank_regions, flanks_and_places, middle
from ems.discovery.data.sample import Sample, make_sample
from ems.discovery.data.shuffles import shuffles
from ems.enrichment.background import letter_frequencies
from ems.enrichment.controls import matched_controls
from ems.enrichment.shuffle import kept_word_length
from ems.io.peaks import Peaks
from ems.io.reader import Source
from ems.structured.controls import given_controls

_SEARCHED_LETTERS = 1_000_000
"""Of the cases. The user's controls may have twice as many."""


class Prepared(NamedTuple):
    contrast: Contrast
    controls: Sample
    """With the lengths of the input and no copy masked, for `control_support`."""
    facts: dict[str, str]
    warnings: list[str]


class _Sets(NamedTuple):
    cases: list[Codes]
    controls: dict[str, list[Codes]]
    """By what the report calls them. With none, the controls are shuffles."""

    @property
    def pooled_controls(self) -> list[Codes]:
        return [codes for kind in self.controls.values() for codes in kind]


def _known_letters(sequences: list[Codes], alphabet: Alphabet) -> int:
    return sum(int(np.count_nonzero(codes < alphabet.size)) for codes in sequences)


def _drawn(sequences: list[Codes], letters: int) -> list[int]:
    """Which sequences to take, to have about so many letters."""
    order = blind_order(sequences)
    sizes = np.cumsum([len(sequences[i]) for i in order])
    return list(order[: 1 + np.searchsorted(sizes, letters)].tolist())


def _some(sequences: list[Codes], letters: int) -> list[Codes]:
    """Where not all letters are taken, those of a chromosome come from all along it."""
    if sum(map(len, sequences)) > letters:
        step = max(letters, _SEARCHED_LETTERS) // 100
        sequences = [s[i : i + step] for s in sequences for i in range(0, len(s), step)]
    return [sequences[i] for i in _drawn(sequences, letters)]


def _windows(
    source: Peaks,
    sequences: Sequences,
    with_controls: bool,
    both_strands: bool,
    mask_lowercase: bool,
    rng: np.random.Generator,
) -> _Sets:
    """Of peaks, with no letter of the genome twice."""
    alphabet, regions = sequences.alphabet, sequences.peaks or []
    chosen = _drawn(sequences.codes, _SEARCHED_LETTERS)
    cases, windows = [sequences.codes[i] for i in chosen], [regions[i] for i in chosen]
    summits = [middle(window) for window in windows]
    if not with_controls:
        return _Sets(each_letter_once(cases, windows, summits, alphabet.size, both_strands), {})
    beside = [flank for window in windows for flank in flank_regions(window)]
    flanks, places = flanks_and_places(source, beside, alphabet, mask_lowercase, rng)
    summits += [summit for summit in summits for _ in range(2)]
    once = each_letter_once(cases + flanks, windows + beside, summits, alphabet.size, both_strands)
    cases, flanks = once[: len(cases)], once[len(cases) :]
    places = _some(places, sum(map(len, cases)))
    kinds = {"flanks of the peaks": flanks, "matched places in the genome": places}
    enough = _known_letters(cases, alphabet) / 2
    return _Sets(cases, {n: k for n, k in kinds.items() if _known_letters(k, alphabet) > enough})


def _without_cases(controls: Sequences, cases: Sequences) -> Sequences:
    """Controls such as "all promoters" hold the cases too. Sets that only overlap stay whole."""
    ours, theirs = ([codes.tobytes() for codes in each.codes] for each in (cases, controls))
    shared = set(ours) & set(theirs)
    others = [n for n, letters in enumerate(theirs) if letters not in shared]
    return controls.take(others) if others and len(shared) >= 0.9 * len(set(ours)) else controls


def _against_peaks(cases: Sequences, controls: Sequences, both_strands: bool) -> _Sets:
    """Both sides are treated alike, and a letter that they share goes to either by chance."""
    sides = (
        (cases, _drawn(cases.codes, _SEARCHED_LETTERS)),
        (controls, _drawn(controls.codes, 2 * _SEARCHED_LETTERS)),
    )
    codes = [side.codes[n] for side, chosen in sides for n in chosen]
    windows = [(side.peaks or [])[n] for side, chosen in sides for n in chosen]
    order, count = blind_order(codes), len(sides[0][1])
    windows = [windows[n] for n in order]
    once = each_letter_once(
        [codes[n] for n in order],
        windows,
        [*map(middle, windows)],
        cases.alphabet.size,
        both_strands,
    )
    once = [once[n] for n in np.argsort(order)]
    return _Sets(once[:count], {"given peaks": once[count:]})


def _samples(sets: _Sets, alphabet: Alphabet, both_strands: bool) -> list[Sample]:
    """The cases and then each set of controls, with copies masked across them all."""
    distinct = iter(without_copies(sets.cases + sets.pooled_controls, alphabet, both_strands))
    background = letter_frequencies(np.concatenate(sets.cases), alphabet.size, both_strands)
    return [
        make_sample([next(distinct) for _ in kind], alphabet, both_strands, background)
        for kind in (sets.cases, *sets.controls.values())
    ]


def _warnings(contrast: Contrast, adapters: list[str], letters: int) -> Iterator[str]:
    if adapters:
        yield (
            f"nearly all sequences share {' and '.join(adapters)}; such constant flanks are "
            "usually primers or adapters, so they were set aside"
        )
    if 2 * contrast.cases.known_before[-1] < letters:
        yield (
            "most letters lie in near-duplicates of other sequences or controls; each counts once, "
            "so there is less evidence than the number of sequences suggests"
        )
    theirs, ours = contrast.units(0, 1).totals.T
    if 2 * ours[10 * theirs * ours.sum() < ours * theirs.sum()].sum() > ours.sum():
        yield (
            "most sequences have next to no controls of their GC content, so motifs may be "
            "missed; give controls that are more like them, or --control shuffles"
        )


def prepare(
    source: Source,
    sequences: Sequences,
    control: Source | None,
    both_strands: bool,
    mask_lowercase: bool,
    seed: int,
) -> Prepared:
    alphabet, rng = sequences.alphabet, np.random.default_rng(seed)
    given = None if control is None else given_controls(control, source, alphabet, mask_lowercase)
    given = given and _without_cases(given, sequences)
    if given and given.peaks:
        sets = _against_peaks(sequences, given, both_strands)
    elif isinstance(source, Peaks):
        from_genome = control is None and alphabet.is_nucleic
        sets = _windows(source, sequences, from_genome, both_strands, mask_lowercase, rng)
    else:
        sets = _Sets(_some(sequences.codes, _SEARCHED_LETTERS), {})
    if given and not given.peaks:
        others = without_adapters(_some(given.codes, 2 * _SEARCHED_LETTERS), alphabet)[0]
        sets.controls["given sequences"] = others
    cases, adapters = without_adapters(sets.cases, alphabet)
    searched, *controls = _samples(sets._replace(cases=cases), alphabet, both_strands)
    contrast = Contrast(
        searched.in_context(),
        tuple(controls),
        summits=isinstance(source, Peaks),
        controls_have_summits=bool(given),
        kept_word=kept_word_length(cases, alphabet),
        seed=int(rng.integers(1 << 62)),
    )
    for message in (warnings := [*_warnings(contrast, adapters, _known_letters(cases, alphabet))]):
        warn(message)

    named = " and ".join(f"{len(kind):,} {name}" for name, kind in sets.controls.items())
    facts = {
        "Searched": f"{searched.known_before[-1]:,} letters, with overlaps and copies counted once",
        "Controls": named or f"shuffles that keep every word of {contrast.kept_word} letters",
    }
    whole = [sequences.codes[i] for i in _drawn(sequences.codes, _SEARCHED_LETTERS)]
    if given and given.peaks:
        counted = matched_controls(_some(given.codes, 2 * _SEARCHED_LETTERS), whole, alphabet)
    elif pooled := sets.pooled_controls:
        counted = matched_controls(pooled, whole, alphabet, quietly=not given)
    else:
        counted = shuffles(
            searched.with_sequences(whole), contrast.kept_word, contrast.seed
        ).sequences
    return Prepared(contrast, searched.with_sequences(counted), facts, warnings)
