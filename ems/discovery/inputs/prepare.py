"""Build the contrasts that are searched, from the input and the choice of controls."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ems.core.alphabet import Alphabet, Array, Codes
from ems.core.errors import EmsError, some_names, warn
from ems.core.sequences import Sequences
from ems.discovery.data.contrast import Contrast
from ems.discovery.data.covariates import sequence_columns
from ems.discovery.data.design import CLUSTERS, CONTROLS, SCORE, SHUFFLES, Design
from ems.discovery.data.pool import Pool, Shuffling, make_pool
from ems.discovery.data.responses import (
    Response,
    being_a_case,
    each_cluster,
    high_and_low,
    tails_of,
)
from ems.discovery.data.sample import Sample, make_sample
from ems.discovery.data.shuffles import AMPLE_LETTERS
from ems.discovery.data.views import Layout, have_similar_lengths
from ems.discovery.evidence.effect import Effects
from ems.discovery.inputs.adapters import without_adapters
from ems.discovery.inputs.copies import blind_order, without_copies
from ems.discovery.inputs.cutting import recut_like
from ems.discovery.inputs.peaks import (
    each_letter_once,
    flank_regions,
    flanks_and_places,
    middle,
    mostly_apart,
)
from ems.discovery.inputs.read import MOSTLY, Input, control_letters
from ems.enrichment.background import letter_frequencies
from ems.enrichment.shuffle import kept_word_length
from ems.io.peaks import Peaks

_FITTED_LETTERS = 1_000_000
"""The maximum bp or residues of cases for fitting, which needs far fewer than testing does."""
_SEARCHED_LETTERS = 20_000_000
"""The maximum bp or residues of cases and controls that are searched, summed over the views."""
_TOP_FRACTION = 0.2
"""The fraction of scored sequences, at either end of the ranking, that fitting takes as cases."""
_FEWEST_CUTS = 100
"""The minimum number of pieces in which long sequences are sampled."""
_CONTAINED_FRACTION = 0.9
"""If the controls contain this fraction of the cases, they are taken to be the whole universe."""
_TEXT_PER_CASE = 3
"""The maximum ratio of the length of cases plus shuffles to that of the cases."""
_WIDEST_WINDOW = 128
"""The maximum length of aligned sequences in which fixed-offset motifs are sought.

Longer sequences vary in composition along their length, which single columns would report.
"""
_SEEDS = 1 << 62


class Prepared(NamedTuple):
    """The data for the de novo search and for the tests of known motifs."""

    effects: list[Effects]
    """One contrast for each response, all on the same pool of sequences."""
    searched: list[Effects]
    """The same for the subsample of a large input that is searched before all of it is tested."""
    shows_depletion: bool
    """Whether depletion can be tested. Joining short controls alone gives them more sites."""
    facts: dict[str, str]
    warnings: list[str]
    sequences: list[Codes]
    """The whole input in the user's order, with only its adapters masked, for listing sites."""


class _Sets(NamedTuple):
    cases: list[Codes]
    controls: dict[str, list[Codes]]
    """The sets of controls, by their names in the report."""
    has_summits: bool = True
    """Whether controls that the user gave may have summits at their middles."""


def _letters(sequences: list[Codes]) -> int:
    return sum(map(len, sequences))


def _known_letters(sequences: list[Codes], alphabet: Alphabet) -> Array:
    return np.array([np.count_nonzero(codes < alphabet.size) for codes in sequences], np.int64)


def _drawn(sequences: list[Codes], letters: int) -> list[int]:
    """Return the indices of a pseudorandom subset whose total length is about `letters`."""
    order = blind_order(sequences)
    sizes = np.cumsum([len(sequences[i]) for i in order])
    return list(order[: 1 + np.searchsorted(sizes, letters)].tolist())


def _some(sequences: list[Codes], letters: int) -> list[Codes]:
    """Return a subsample of total length about `letters`, from all along any long sequence."""
    if _letters(sequences) > letters:
        step = max(letters, _FITTED_LETTERS) // _FEWEST_CUTS
        sequences = [s[i : i + step] for s in sequences for i in range(0, len(s), step)]
    return [sequences[i] for i in _drawn(sequences, letters)]


def _peaks_alone(peaks: Sequences, both_strands: bool) -> list[Codes]:
    windows = peaks.peaks or []
    summits = [middle(window) for window in windows]
    return each_letter_once(peaks.codes, windows, summits, peaks.alphabet.size, both_strands)


def _against_the_genome(
    source: Peaks, cases: Sequences, read: Input, rng: np.random.Generator
) -> _Sets:
    """Return peaks with flanks and matched regions as controls, and their overlaps masked."""
    alphabet, windows = cases.alphabet, cases.peaks or []
    flanked = [(window, flank) for window in windows for flank in flank_regions(window)]
    if _letters(cases.codes) >= AMPLE_LETTERS:  # One flank each, on the left and right in turn.
        flanked = [flanked[2 * number + number % 2] for number in range(len(windows))]
    beside = [flank for _, flank in flanked]
    flanks, matched = flanks_and_places(source, beside, alphabet, read.mask_lowercase, rng)
    summits = [middle(window) for window in windows + [window for window, _ in flanked]]
    once = each_letter_once(
        cases.codes + flanks, windows + beside, summits, alphabet.size, read.both_strands
    )
    peaks, flanks = once[: len(cases)], once[len(cases) :]
    kinds = {
        "flanks of the peaks": flanks,
        "matched genomic regions": _some(matched, _letters(peaks)),
    }
    enough = min(_FITTED_LETTERS, _known_letters(peaks, alphabet).sum()) / 2
    usable = {n: k for n, k in kinds.items() if _known_letters(k, alphabet).sum() > enough}
    return _Sets(peaks, usable)


def _without_cases(controls: Sequences, cases: Sequences) -> Sequences:
    """Return controls such as "all promoters" without the cases. Others stay whole."""
    ours, theirs = ([codes.tobytes() for codes in each.codes] for each in (cases, controls))
    shared = set(ours) & set(theirs)
    others = [n for n, letters in enumerate(theirs) if letters not in shared]
    return (
        controls.take(others)
        if others and len(shared) >= _CONTAINED_FRACTION * len(set(ours))
        else controls
    )


def _against_peaks(cases: Sequences, controls: Sequences, both_strands: bool) -> _Sets:
    """Return peaks and control peaks, with each shared position left to either side at random."""
    controls = controls.take(_drawn(controls.codes, control_letters(cases)))
    codes, windows = cases.codes + controls.codes, (cases.peaks or []) + (controls.peaks or [])
    order = blind_order(codes)
    mixed = Sequences([""] * len(codes), codes, cases.alphabet, peaks=windows).take(order)
    once = _peaks_alone(mixed, both_strands)
    once = [once[n] for n in np.argsort(order)]
    return _Sets(once[: len(cases)], {"given peaks": once[len(cases) :]})


def _against_genes(cases: Sequences, controls: Sequences, both_strands: bool) -> _Sets:
    """Return listed genes and control genes. Genes that share most of a promoter count once.

    A listed gene takes precedence over a control. Such a control is dropped whole, so that the rest
    stay as long as the cases, and aligned with them.
    """
    controls = controls.take(_drawn(controls.codes, control_letters(cases)))
    kept = mostly_apart(controls.peaks or [], cases.peaks or [], both_strands)
    if not kept:
        raise EmsError("every control shares its region with a listed gene; give other genes")
    others = [controls.codes[number] for number in kept]
    return _Sets(_peaks_alone(cases, both_strands), {"other genes": others})


def _sets(read: Input, cases: Sequences, rng: np.random.Generator, notes: list[str]) -> _Sets:
    given = read.controls and _without_cases(read.controls, cases)
    if given and given.peaks:
        against = _against_genes if read.are_genes else _against_peaks
        return against(cases, given, read.both_strands)
    if isinstance(read.source, Peaks) and read.wants_genome_controls:
        return _against_the_genome(read.source, cases, read, rng)
    sets = _Sets(_peaks_alone(cases, read.both_strands) if cases.peaks else cases.codes, {})
    if given:
        others = _some(given.codes, control_letters(cases))
        if recut := recut_like(others, cases.codes):
            others, sets = recut[0], sets._replace(has_summits=recut[1])
            notes.append(
                "the controls differ from the sequences in length, so they were recut to match"
            )
        sets.controls["given sequences"] = others
    return sets


def _samples(
    kinds: list[list[Codes]], read: Input, order: Array
) -> tuple[list[Sample], tuple[Array, ...]]:
    """Return the input and then each set of controls, with copies masked across them all.

    If any are designs on a shared background, the backgrounds of each set come with them.
    """
    alphabet, sizes = read.sequences.alphabet, [len(kind) for kind in kinds]
    responses = np.repeat([1, *[0] * len(kinds[1:])], sizes)
    if read.comparison != "cases":
        values = np.column_stack([*read.members.values()][::-1] or [np.asarray(read.scores)])
        responses = np.unique(values[order], axis=0, return_inverse=True)[1].ravel()
    everything = [codes for kind in kinds for codes in kind]
    distinct, backgrounds = without_copies(everything, alphabet, read.both_strands, responses)
    letters, edges = np.concatenate(_some(kinds[0], _FITTED_LETTERS)), np.cumsum([0, *sizes])
    background = letter_frequencies(letters, alphabet.size, read.both_strands)
    samples = [
        make_sample(distinct[first:stop], alphabet, read.both_strands, background)
        for first, stop in pairwise(edges)
    ]
    return samples, tuple(np.split(backgrounds, edges[1:-1])) if backgrounds.any() else ()


def _responses(read: Input, order: Array) -> list[Response]:
    if read.comparison == "cases":
        return being_a_case(len(order))
    covariates = sequence_columns(read.sequences.codes, read.sequences.alphabet)[order]
    if read.members:
        return each_cluster({name: has[order] for name, has in read.members.items()}, covariates)
    return high_and_low(np.asarray(read.scores)[order], covariates)


def _cases_to_fit(everything: Sample, response: Response) -> Sample:
    sequences = everything.sequences
    if response.ranks is not None:
        top = np.argsort(-response.values, kind="stable")[: 1 + int(_TOP_FRACTION * len(sequences))]
        sequences = [sequences[number] for number in np.sort(top)]
    else:
        sequences = [sequences[number] for number in np.flatnonzero(response.values)]
    if _letters(sequences) > _FITTED_LETTERS:
        sequences = _some(sequences, _FITTED_LETTERS)
    return everything.with_sequences(sequences).in_context()


def _part_to_search(samples: list[Sample], layout: Layout, whole: Pool) -> Pool | None:
    """Return a pool of a prefix of each sample, or None if the whole pool can be searched."""
    room = _SEARCHED_LETTERS // (whole.fixed_views - len(layout.tails))
    if len(whole.text.codes) <= room:
        return None
    if whole.shuffling:
        shuffling = whole.shuffling._replace(cases=samples[0].head(room // _TEXT_PER_CASE))
        return make_pool(shuffling.samples(), layout, shuffling, samples[0])
    # Small samples stay whole, and the others share what is left.
    sizes = sorted(len(sample.codes) for sample in samples)
    most = max((room - sum(sizes[:small])) // (len(sizes) - small) for small in range(len(sizes)))
    return make_pool([sample.head(most) for sample in samples], layout, None, samples[0])


def _unlike_notes(contrasts: list[Contrast]) -> Iterator[str]:
    """Yield a warning if cases or clusters differ too much from what they are compared with."""
    what = "GC content or CpG" if contrasts[0].pool.alphabet.is_nucleic else "composition"
    if contrasts[0].unmatched is not None:
        yield (
            f"most sequences have next to no controls of their {what}, so they were compared with "
            "their own shuffles; a motif had to be more common than in those and the controls "
            "together"
        )
    clusters = (each for each in contrasts if each.response.cluster)
    if names := [each.response.cluster for each in clusters if each.lacks_similar_controls()]:
        yield (
            f"the sequences of cluster {some_names(names)} are unlike the rest in length, {what}, "
            "so motifs may be missed; cut all to one length, or search these by themselves"
        )


def _warnings(adapters: list[str], kept_fraction: float, is_tiled: bool) -> Iterator[str]:
    if adapters:
        yield (
            f"nearly all sequences share {' and '.join(adapters)}; such constant flanks are "
            "usually primers or adapters, so they were masked"
        )
    if 2 * kept_fraction < 1:
        yield (
            "most of the input is near-duplicates of sequences or controls; each counts once, "
            "so there is less evidence than the number of sequences suggests"
        )
    if is_tiled:
        yield (
            "the controls differ from the sequences in length or masking, so they were joined and "
            "recut to match; that cannot show a motif to be rarer in the sequences"
        )


class _Cleaned(NamedTuple):
    """The input and each set of controls, with adapters and copies masked."""

    samples: list[Sample]
    backgrounds: tuple[Array, ...]
    compared: str
    """A description of the controls, for the report."""
    kept_word: int
    unmasked_letters: int
    is_tiled: bool
    has_summits: bool
    inserts: list[Codes] | None
    """The input's reads with their adapters masked, if they have any."""


def _cleaned(read: Input, order: Array, rng: np.random.Generator, notes: list[str]) -> _Cleaned:
    alphabet, sets = read.sequences.alphabet, _sets(read, read.sequences.take(order), rng, notes)
    kinds, adapters = without_adapters([sets.cases, *sets.controls.values()], alphabet)
    samples, backgrounds = _samples(kinds, read, order)
    lengths = [_known_letters(kind, alphabet) for kind in kinds]
    known = int(np.count_nonzero(samples[0].codes < alphabet.size))
    is_tiled = read.controls is not None and not have_similar_lengths(*lengths)
    notes += _warnings(adapters, known / max(1, lengths[0].sum()), is_tiled)
    compared = " and ".join(f"{len(kind):,} {name}" for name, kind in sets.controls.items())
    return _Cleaned(
        samples=samples,
        backgrounds=backgrounds,
        compared=compared,
        kept_word=kept_word_length(kinds[0], alphabet),
        unmasked_letters=known,
        is_tiled=is_tiled,
        has_summits=sets.has_summits,
        inserts=kinds[0] if adapters else None,
    )


def _controls_are_aligned(read: Input) -> bool:
    """Return whether the user's controls have their origins at the same offset as the cases."""
    cases, controls = read.sequences, read.controls
    if controls is None or not read.same_centres or bool(controls.peaks) != bool(cases.peaks):
        return False
    length = np.median(cases.lengths)
    if min(np.mean(each.lengths == length) for each in (cases, controls)) < MOSTLY:
        return False
    if read.are_genes or not isinstance(read.source, Peaks):
        return True
    # A summit lies anywhere in a whole peak, and 1 bp further on in an even, reversed window.
    is_reversed = any(region.reverse for region in (cases.peaks or []) + (controls.peaks or []))
    return bool(read.source.width) and not (is_reversed and length % 2 == 0)


def _layout(read: Input, order: Array, cleaned: _Cleaned) -> Layout:
    has_summits = isinstance(read.source, Peaks) and read.same_centres and not read.are_genes
    summit_letters = read.summit_letters
    if summit_letters is not None and read.controls is not None:
        # Controls are cut around midpoints, which would favour windows around true summits.
        has_summits, summit_letters = False, None
    is_aligned = _controls_are_aligned(read) and not cleaned.is_tiled
    compares_intervals, windows = is_aligned or read.controls is None, None
    width = int(np.median(read.sequences.lengths))
    if (
        read.origins is not None
        and compares_intervals
        and not read.sequences.peaks
        and 0 < width <= _WIDEST_WINDOW
    ):
        unmasked = read.sequences.codes if cleaned.inserts is None else cleaned.inserts
        windows = cleaned.samples[0].with_sequences(unmasked).windows(width)
    return Layout(
        summits=has_summits,
        controls_have_summits=read.controls is not None and cleaned.has_summits,
        pieces=read.comparison == "cases",
        origins=None if read.origins is None else read.origins[order],
        controls_are_aligned=is_aligned,
        compares_intervals=compares_intervals,
        summit_letters=None if summit_letters is None else summit_letters[order],
        tails=() if read.scores is None else tails_of(len(order)),
        windows=windows,
        backgrounds=cleaned.backgrounds,
    )


def _design(read: Input, cleaned: _Cleaned) -> Design:
    if read.comparison == "cases":
        return CONTROLS if len(cleaned.samples) > 1 else SHUFFLES
    return SCORE if read.comparison == "score" else CLUSTERS


def _without_separation(contrast: Contrast) -> Contrast:
    """Return the contrast with no adjustment against a kind of control that is unlike the cases.

    The flanks of a CpG island are an example. The other kind still adjusts for composition.
    """
    kinds = range(1, contrast.pool.control_kinds + 1)
    unlike = tuple(filter(contrast.lacks_similar_controls, kinds))
    return replace(contrast, unadjusted=unlike) if unlike else contrast


def _contrasts(
    design: Design,
    responses: list[Response],
    samples: list[Sample],
    layout: Layout,
    shuffling: Shuffling,
    unmatched: Pool | None = None,
) -> tuple[list[Effects], list[Effects]]:
    """Return the contrasts of all the sequences, and those of the part that is searched."""
    if design.is_shuffled:
        samples = shuffling.samples()
        layout = layout._replace(
            controls_have_summits=False, controls_are_aligned=False, backgrounds=()
        )
    pool = make_pool(samples, layout, shuffling if design.is_shuffled else None)
    contrasts = [
        Contrast(pool, design, each, _cases_to_fit(samples[0], each), unmatched)
        for each in responses
    ]
    if pool.control_kinds > 1:
        contrasts = [*map(_without_separation, contrasts)]
    effects = [*map(Effects, contrasts)]
    if part := _part_to_search(samples, layout, pool):
        return effects, [Effects(replace(contrast, pool=part)) for contrast in contrasts]
    return effects, effects


def prepare(read: Input, seed: int) -> Prepared:
    """Return the contrasts of an input. Their order of sequences does not depend on the user's."""
    rng, order = np.random.default_rng(seed), blind_order(read.sequences.codes)
    responses, notes = _responses(read, order), list(read.notes)
    cleaned = _cleaned(read, order, rng, notes)
    samples, design, layout = cleaned.samples, _design(read, cleaned), _layout(read, order, cleaned)
    shuffling = Shuffling(samples[0], cleaned.kept_word, int(rng.integers(_SEEDS)))
    effects, searched = _contrasts(design, responses, samples, layout, shuffling)
    if design is CONTROLS and (given := searched[0].contrast).lacks_similar_controls():
        design = SHUFFLES
        effects, searched = _contrasts(design, responses, samples, layout, shuffling, given.pool)
    compared, unit = [cleaned.compared] if cleaned.compared else [], read.sequences.alphabet.unit
    if design.is_shuffled:
        compared.insert(0, f"shuffles that preserve {cleaned.kept_word}-mer counts")

    notes += _unlike_notes([each.contrast for each in searched])
    for note in notes:
        warn(note)
    facts = {
        "Tested": f"{cleaned.unmasked_letters:,} {unit}, with overlaps and duplicates counted once"
    }
    if compared:
        facts["Controls"] = ", and ".join(compared)
    sequences = read.sequences.codes
    if cleaned.inserts is not None:
        sequences = [cleaned.inserts[number] for number in np.argsort(order)]
    shows_depletion = not cleaned.is_tiled and effects[0].contrast.unmatched is None
    return Prepared(effects, searched, shows_depletion, facts, notes, sequences)
