"""From seeds to candidates: motifs that are fitted and tested on the currently masked sequences."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter

from ems.core import limits
from ems.core.alphabet import Codes, Motifs
from ems.discovery.evidence.evalue import AMPLE
from ems.discovery.evidence.position import find_positional_enrichment
from ems.discovery.fitting.em import ProfileFit, likeliest_fits, seed_fit
from ems.discovery.fitting.gaps import with_gaps
from ems.discovery.fitting.likelihood import LIKELIHOOD_FLOOR
from ems.discovery.fitting.neighbours import Screen
from ems.discovery.fitting.spacers import best_box
from ems.discovery.search.forms import (
    Candidate,
    Form,
    ProfileForm,
    Setting,
    StringForm,
    profile_fitter,
    string_fitter,
)
from ems.discovery.search.long_seeds import recurring_seeds, window_seeds
from ems.discovery.search.word_seeds import Seed
from ems.kernels.threads import ordered_map
from ems.models.profile.columns import Profile

Exact = list[tuple[Motifs, int]]
"""The motifs of exact searches, with the d of each."""
_likelihood = attrgetter("likelihood")
_evidence = attrgetter("evidence")
_TOLERANCE = 0.1
"""The fraction of its uncalibrated -ln E that a motif may lose by being refitted by likelihood."""
_SURPLUS = 1.5
"""The ratio of observed to expected response, in units with a site, needed to try other forms."""
_SEEDS_PER_FITTED = 3
"""In a large sample, EM starts from only the best k-mer seeds: one in this number."""
_WINDOW_SEEDS = 10
"""The number of window seeds of each length."""
_SEED_STEPS = 2
"""The number of discriminative fitting steps that turn a seed into a candidate."""
_LETTERS_PER_EDIT = 5
"""The ratio l / d with which the fit of a string starts."""
_TWO_TURNS = 22
"""The distance, in bp, over which a half-site can find its partner: two turns of the helix."""
_OPENING_STEPS = 6
"""The number of EM steps that look that far across a spacer."""


def _likeliest(setting: Setting, words: list[Codes], exact: Exact, threads: int) -> Iterator[Form]:
    """Yield the likeliest profile, and the likeliest string from exact searches or long k-mers."""
    sample, indels = setting.contrast.cases, setting.space.indels
    strings = [(each[Screen(sample, indels).promise(each).argmax()], d) for each, d in exact]
    strings += [(word, 0) for word in recurring_seeds(sample)]
    if sample.is_small:
        seeds = [*words, *window_seeds(sample, _WINDOW_SEEDS)]
    else:
        seeds = words[: len(words) // _SEEDS_PER_FITTED + 1]
    seeds += [letters for letters, _ in strings]
    yield from map(ProfileForm, likeliest_fits(profile_fitter(setting), seeds, threads)[:1])
    if strings and setting.space.model != "profile":
        fitter = string_fitter(setting)
        start = max((fitter.judge(*each, indels) for each in strings), key=_likelihood)
        yield StringForm(fitter.best_from(start, -math.inf))


def _uses_likelihood(setting: Setting) -> bool:
    """Return whether to fit by likelihood too. For a large ranking, residuals have more power."""
    contrast, space = setting
    return not contrast.design.is_ranked or contrast.cases.is_small or space.model == "string"


def from_seeds(setting: Setting, seeds: list[Seed], exact: Exact, threads: int) -> list[Candidate]:
    """Return a tested candidate for each seed, and then the likeliest profile and string."""

    def start(seed: Seed) -> Candidate:
        matrix = seed_fit(seed.pattern, setting.contrast.cases.background, 0)
        return ProfileForm(matrix).by_contrast(setting, seed.view, _SEED_STEPS)

    started = [*ordered_map(start, seeds, threads)]
    if not _uses_likelihood(setting):
        return started
    likeliest = _likeliest(setting, [seed.pattern for seed in seeds], exact, threads)
    return [*started, *(form.tested(setting) for form in likeliest)]


def from_placed_seeds(setting: Setting, seeds: list[Seed]) -> Iterator[Candidate]:
    """Yield a candidate for each seed, fitted and tested in the seed's own interval."""
    for pattern, view in seeds:
        matrix = seed_fit(pattern, setting.contrast.cases.background, 0)
        yield ProfileForm(matrix).by_contrast(setting.in_view(view), view, _SEED_STEPS)


def _as_string(setting: Setting, profile: Profile, to_beat: float) -> Form:
    """Return the best (l,d) string that is reached from a profile's most informative block."""
    letters, space = profile.likeliest, setting.space
    start, stop = best_box(profile)
    if stop - start >= space.shortest:
        letters = letters[start:stop]
    fitter, letters = string_fitter(setting), letters[: limits.MOTIF_LENGTH]
    rough = fitter.judge(letters, len(letters) // _LETTERS_PER_EDIT, space.indels)
    return StringForm(fitter.best_from(rough, to_beat))


def _forms(setting: Setting, rough: ProfileFit) -> list[Form]:
    """Return the forms (PWM, gapped profile, string) that EM makes of a matrix, likeliest first."""
    fitter, space = profile_fitter(setting), setting.space
    opened = replace(fitter, reach=_TWO_TURNS).converge(rough, _OPENING_STEPS, loose=True)
    fit = fitter.converge(opened)
    forms: list[Form] = [ProfileForm(fit)]
    if space.model == "string":
        forms = [_as_string(setting, each.profile, -math.inf) for each in (rough, fit)]
    elif fit.likelihood > LIKELIHOOD_FLOOR and space.indels:
        gapped = with_gaps(fitter, fit, setting.contrast.design.is_shuffled)
        if gapped is not fit:
            forms.append(ProfileForm(gapped))
    # Among many sequences, a string seldom shows what its matrix cannot, and costs as much.
    if space.model == "auto" and (fit.likelihood > LIKELIHOOD_FLOOR or fitter.sample.is_small):
        forms.insert(0, _as_string(setting, fit.profile, forms[-1].likelihood))
    return sorted(forms, key=_likelihood, reverse=True)


def _parts(setting: Setting, candidate: Candidate) -> list[Candidate]:
    """Return the parts of a chimera, if each is allowed and is significant alone."""
    parts = [f.tested(setting) for f in candidate.form.parts(setting, candidate.evidence.view)]
    widths = [len(part.form.shape(setting.contrast.cases)) for part in parts]
    lengths, shortest = setting.space.lengths, setting.space.shortest
    if any(width < shortest or (lengths and width not in lengths) for width in widths):
        return []
    return parts if all(part.evidence.is_significant for part in parts) else []


def _finished_for_a_score(setting: Setting, candidate: Candidate) -> Candidate:
    """Return a candidate with its affinities fitted to the score, or a stronger form of it.

    Other forms are tried only if its end of the ranking has a large excess of sites to learn gaps
    from.
    """
    best, contrast = candidate.form.by_affinity(setting, candidate.evidence), setting.contrast
    ranking = contrast.ranking(candidate.form.matches(contrast.pool), candidate.evidence.view)
    held = ranking.sites.scores >= ranking.separation().threshold
    if ranking.response[held].sum() <= _SURPLUS * ranking.expected[held].sum():
        return best
    forms = candidate.form.rivals(setting, partial(_forms, setting))
    rivals = (form.tested(setting) for form in forms)
    return max([best, *(r for r in rivals if r.evidence > candidate.evidence)], key=_evidence)


def placed(setting: Setting, candidate: Candidate) -> Candidate:
    """Return a candidate as tested in its positionally enriched interval, if that is stronger."""
    (evidence, form), contrast = candidate, setting.contrast
    if not contrast.pool.tests_intervals or evidence.log_e > AMPLE or form.is_fixed:
        return candidate
    matches = form.matches(contrast.pool)
    threshold = contrast.ranking(matches, evidence.view).separation().threshold
    positional = find_positional_enrichment(matches, contrast, threshold)
    if positional is None or contrast.pool.covers(positional.tested):
        return candidate
    there = form.tested(setting.in_view(contrast.pool.view_of(positional.tested)))
    return max(candidate, there, key=_evidence)


def finished(setting: Setting, candidate: Candidate) -> Candidate:
    """Return a candidate in the form that explains its sites best: PWM, gapped profile or string.

    The likelihood ignores real controls, and may drift to a commoner motif. So its choice stands
    only if it separates cases from controls about as well.
    """
    view = candidate.evidence.view
    if setting.contrast.design.is_ranked and setting.space.model != "string":
        return _finished_for_a_score(setting.in_view(view), candidate)
    forms = candidate.form.rivals(setting, partial(_forms, setting))
    rivals = (form.tested(setting) for form in forms)
    if setting.contrast.pool.interval(view):  # A rival of another width needs its own interval.
        rivals = (placed(setting, rival) for rival in rivals)
    if setting.space.model == "string":
        return max(rivals, key=_evidence)
    least = candidate.evidence.log_e - _TOLERANCE * abs(candidate.evidence.log_e - setting.offset)
    chosen = next((rival for rival in rivals if rival.evidence.log_e >= least), candidate)
    if not (halves := _parts(setting, chosen)):
        return chosen
    # Gaps may only have served to blend the two. The lesser part gets its turn later.
    if chosen is not candidate:
        halves += _parts(setting, candidate)
    return max(halves, key=_evidence)
