"""Join a profile to a second box (a block of conserved columns) by a spacer of variable length."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ems.core.alphabet import DNA, Array, numbered_words, reverse_complement
from ems.core.sequences import BREAK
from ems.discovery.data.sample import Sample
from ems.discovery.fitting.e_step import site_places
from ems.discovery.fitting.em import seed_columns
from ems.discovery.fitting.indels import RAREST
from ems.discovery.fitting.likelihood import excess, first_and_last
from ems.discovery.fitting.site_prior import Posterior
from ems.models.profile.columns import Profile

_COLUMN_PENALTY = 0.3
"""The penalty for each column of a box, as a fraction of the best column's information content."""
_SMALLEST_BOX = 3
_SLACK = 4
"""The number of positions by which a new spacer may be longer or shorter than expected."""
_PARTNER_RANGE = 32
"""The number of positions beyond a box in which a second box is sought."""
_NUCLEOTIDE_PARTNER_LENGTH = 4
"""The length, in nt, of the k-mer that seeds a second box."""
_PROTEIN_PARTNER_LENGTH = 2
"""The same length in residues."""
_MIN_SITE_PROBABILITY = 0.3
"""The posterior probability above which a site's flanks are searched."""


def best_box(profile: Profile, start: int = 0, stop: int | None = None) -> tuple[int, int]:
    """Return the run of columns within start:stop with the most penalised information content."""
    information = profile.information
    sums = np.cumsum([0, *(information - _COLUMN_PENALTY * information.max())[start:stop]])
    last = int((sums - np.minimum.accumulate(sums)).argmax())
    return start + int(sums[: last + 1].argmin()), start + last


def _joined(left: Profile, lengths: range, right: Profile) -> Profile:
    """Join two boxes by a spacer of about these lengths.

    The spacer's mandatory columns are split between its two sides, so both boxes can grow inwards.
    """
    least, most = max(0, lengths[0] - _SLACK), lengths[-1] + _SLACK
    count = most - least + 1
    joined = right.spliced(0, 0, np.vstack([left.frequencies, left.blanks(most)]))
    joined = replace(joined, stretches=left.stretches + joined.stretches, at_start=left.at_start)
    return joined.with_stretch(len(left) + least // 2, np.full(count, 1 / count))


def _beyond(sample: Sample, edges: Array, reverse: Array, outward: int, reach: int) -> Array:
    """Return (sites, reach): the flank of each site, read outwards on the site's strand."""
    steps = np.where(reverse, -outward, outward)[:, None] * np.arange(1, reach + 1)
    letters = sample.text.codes[edges[:, None] + steps]  # Before the start comes the padding.
    letters[np.cumsum(letters == BREAK, axis=1) > 0] = BREAK
    letters[reverse] = reverse_complement(letters[reverse])[:, ::-1]
    return letters


def _partner(letters: Array, size: int) -> tuple[Array, range] | None:
    """Return the most positionally enriched k-mer in the flanks, and its range of distances."""
    length = _NUCLEOTIDE_PARTNER_LENGTH if size == DNA.size else _PROTEIN_PARTNER_LENGTH
    if letters.shape[1] < length + 2 * (_SLACK + 1):
        return None
    windows = np.lib.stride_tricks.sliding_window_view(letters, length, axis=1)
    known = (windows < size).all(axis=2)
    numbers, distances = windows[known] @ size ** np.arange(length)[::-1], np.nonzero(known)[1]
    counts = np.bincount(distances * size**length + numbers, None, known.shape[1] * size**length)
    counts = counts.reshape(known.shape[1], -1)
    near = np.lib.stride_tricks.sliding_window_view(counts, _SLACK + 1, axis=0).sum(axis=2)
    expected = np.outer(near.sum(axis=1) + 1, counts.sum(axis=0) + 1)
    expected = expected / (counts.sum() + size**length)
    scores = excess(near, expected)
    number = scores.max(axis=0).argmax()
    positional = np.flatnonzero(scores[:, number] >= min(scores.max(), np.log(scores.size)))
    middles = positional + _SLACK // 2
    return numbered_words(np.array([number]), length, size)[0], range(middles[0], middles[-1] + 1)


def spacer_proposals(profile: Profile, posterior: Posterior, sample: Sample) -> Iterator[Profile]:
    """Yield a profile's best box, or all of a gapped profile, joined to a nearby box or k-mer."""
    start, stop = (0, len(profile)) if profile.stretches else best_box(profile)
    if stop - start < _SMALLEST_BOX or profile.at_start or profile.at_end:
        return
    box, background = profile.part(start, stop), sample.background
    sites = posterior.sites.take(posterior.probabilities > _MIN_SITE_PROBABILITY)
    positions = site_places(profile, sample.known_text, sites)
    for outward, edge, side in ((-1, start, (0, start)), (1, stop - 1, (stop, None))):
        first, end = best_box(profile, *side)
        others = []
        if end - first >= _SMALLEST_BOX:
            gap = max(first - stop, start - end)
            others.append((profile.frequencies[first:end], range(gap, gap + 1)))
        letters = _beyond(sample, positions[:, edge], sites.reverse, outward, _PARTNER_RANGE)
        if partner := _partner(letters, sample.alphabet.size):
            others.append((seed_columns(partner[0][::outward], background), partner[1]))
        for columns, lengths in others:
            if outward > 0:
                yield _joined(box, lengths, Profile(columns, background))
            else:
                yield _joined(Profile(columns, background), lengths, box)


def narrowed(profile: Profile) -> Profile:
    """Return a profile with neighbouring spacers joined, and the rarest lengths dropped."""
    for left, right in reversed([*pairwise(profile.stretches)]):
        if not profile.informative[left.start : right.stop].any():  # They are one spacer.
            right = next(s for s in profile.stretches if s.start == right.start)
            profile = profile.spliced(
                left.start, right.stop, profile.blanks(right.stop - left.start)
            )
            profile = profile.with_stretch(left.start, np.convolve(left.chances, right.chances))
    for stretch in reversed(profile.stretches):
        chances = np.array(stretch.chances)
        least, most = first_and_last(chances >= RAREST / 2)
        if len(chances) > 2:
            chances = chances[least : most + 1]
            profile = profile.spliced(stretch.start, stretch.stop, profile.blanks(most))
            if most > least:
                profile = profile.with_stretch(stretch.start + least // 2, chances / chances.sum())
        elif least == most:
            columns = profile.frequencies[stretch.start : stretch.start + most]
            profile = profile.spliced(stretch.start, stretch.stop, columns)
    return profile
