"""Join two boxes of a profile by a spacer of variable length."""

from collections.abc import Iterator

import numpy as np

from ems.core.alphabet import Array, numbered_words, reverse_complement
from ems.core.sequences import BREAK
from ems.discovery.allowed import WIDEST
from ems.discovery.data.sample import Sample
from ems.discovery.pwm.e_step import e_step, site_places
from ems.discovery.pwm.em import ProfileFit, seed_columns
from ems.discovery.pwm.indels import RAREST
from ems.discovery.pwm.likelihood import excess
from ems.models.profile.columns import Profile

_PRICE_OF_A_COLUMN = 0.3
"""Of the best column's information. A box is a run of columns that is worth this price."""
_SMALLEST_BOX = 3
_SLACK = 4
"""Letters by which a spacer may at first be longer or shorter than expected."""


def best_box(profile: Profile, start: int = 0, stop: int | None = None) -> tuple[int, int]:
    """The run of columns, among start:stop, with the most information over their price."""
    information = profile.information
    sums = np.cumsum([0, *(information - _PRICE_OF_A_COLUMN * information.max())[start:stop]])
    last = int((sums - np.minimum.accumulate(sums)).argmax())
    return start + int(sums[: last + 1].argmin()), start + last


def _joined(left: Array, gap: int, right: Array, background: Array) -> Profile:
    """The letters that every spacer has lie on both sides, so that both boxes can grow inwards."""
    least, most = max(0, gap - _SLACK), gap + _SLACK
    columns = np.vstack([left, np.tile(background, (most, 1)), right])
    chances = np.full(most - least + 1, 1 / (most - least + 1))
    return Profile(columns, background).with_stretch(len(left) + least // 2, chances)


def _beyond(sample: Sample, edges: Array, reverse: Array, outward: int, reach: int) -> Array:
    """(sites, reach): the letters that lead away from each site, on its strand."""
    steps = np.where(reverse, -outward, outward)[:, None] * np.arange(1, reach + 1)
    letters = sample.text.codes[edges[:, None] + steps]  # Before the start comes the padding.
    letters[np.cumsum(letters == BREAK, axis=1) > 0] = BREAK
    letters[reverse] = reverse_complement(letters[reverse])[:, ::-1]
    return letters


def _partner(letters: Array, size: int) -> tuple[Array, int] | None:
    """The word that gathers most at a few neighbouring distances, and the middle one of those."""
    length = 4 if size == 4 else 2
    if letters.shape[1] < length + 2 * (_SLACK + 1):
        return None
    windows = np.lib.stride_tricks.sliding_window_view(letters, length, axis=1)
    known = (windows < size).all(axis=2)
    numbers, distances = windows[known] @ size ** np.arange(length)[::-1], np.nonzero(known)[1]
    counts = np.bincount(distances * size**length + numbers, None, known.shape[1] * size**length)
    counts = counts.reshape(known.shape[1], -1)
    near = np.lib.stride_tricks.sliding_window_view(counts, _SLACK + 1, axis=0).sum(axis=2)
    expected = np.outer(near.sum(axis=1) + 1, counts.sum(axis=0) + 1) / (
        counts.sum() + size**length
    )
    scores = excess(near, expected)
    distance, number = np.unravel_index(scores.argmax(), scores.shape)
    return numbered_words(np.array([number]), length, size)[0], int(distance) + _SLACK // 2


def _halves(box: Profile) -> tuple[Array, int, Array] | None:
    """What lies before, in and after its longest run of faint columns, if that divides it."""
    faint = box.information < _PRICE_OF_A_COLUMN / 3 * box.information.max()
    runs = np.flatnonzero(np.diff(faint, prepend=False, append=False)).reshape(-1, 2).tolist()
    inner = [run for run in runs if run[0] >= _SMALLEST_BOX and run[1] <= len(box) - _SMALLEST_BOX]
    if not inner:
        return None
    start, stop = max(inner, key=lambda run: run[1] - run[0])
    return box.frequencies[:start], stop - start, box.frequencies[stop:]


def spacer_proposals(fit: ProfileFit, sample: Sample) -> Iterator[Profile]:
    """For a plain profile: its best box, cut in two, or joined to another or to a word near it."""
    profile, background = fit.profile, sample.background
    start, stop = best_box(profile)
    if stop - start < _SMALLEST_BOX:
        return
    box = profile.frequencies[start:stop]
    if halves := _halves(profile.part(start, stop)):
        yield _joined(*halves, background)
    sites, shares = e_step(profile, sample, fit.prior)
    sites = sites.take(shares > 0.3)
    places = site_places(profile, sample.known_text, sites)
    for outward, edge, side in ((-1, start, (0, start)), (1, stop - 1, (stop, None))):
        first, end = best_box(profile, *side)
        others = []
        if end - first >= _SMALLEST_BOX:
            others.append((profile.frequencies[first:end], max(first - stop, start - end)))
        letters = _beyond(sample, places[:, edge], sites.reverse, outward, WIDEST - len(box))
        if partner := _partner(letters, sample.alphabet.size):
            others.append((seed_columns(partner[0][::outward], background), partner[1]))
        for other, gap in others:
            left, right = (box, other)[::outward]
            yield _joined(left, gap, right, background)


def narrowed(profile: Profile) -> Profile:
    """Without the shortest and longest spacers, where next to no site has them."""
    for stretch in reversed(profile.stretches):
        chances = np.array(stretch.chances)
        least, most = np.flatnonzero(chances >= RAREST / 2)[[0, -1]].tolist()
        if len(chances) > 2:
            chances = chances[least : most + 1]
            profile = profile.spliced(stretch.start, stretch.stop, profile.blanks(most))
            if most > least:
                profile = profile.with_stretch(stretch.start + least // 2, chances / chances.sum())
    return profile
