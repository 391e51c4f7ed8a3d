"""The protospacer adjacent motif (PAM) that a CRISPR enzyme needs beside its guide's site."""

import re

from ems.core.alphabet import Alphabet
from ems.core.errors import EmsError, some_names, warn
from ems.models.catalogue import MODELS, Motif
from ems.models.query import Pam

_MAX_PAM_LENGTH = 30


def read_pam(letters: str | None, side: int | None, alphabet: Alphabet) -> Pam | None:
    """Return the PAM that the user means, if any.

    Cas9's PAMs start with N and follow the guide. Cas12's start with T and come before it.
    """
    if side not in (None, 3, 5):
        raise EmsError(f"the PAM's side is {side!r}; give 3 or 5, for that end of the guide")
    if letters is None:
        if side:
            raise EmsError("a side was given with no PAM; add one, such as --pam NGG")
        return None
    if not isinstance(letters, str) or not 0 < len(letters) <= _MAX_PAM_LENGTH:
        raise EmsError(f"a PAM has 1 to {_MAX_PAM_LENGTH} letters; give one such as NGG")
    if not alphabet.is_nucleic:
        raise EmsError("a PAM is made of nucleotides, and these are proteins; check --alphabet")
    sets, letters = alphabet.letter_sets(letters), letters.upper()
    if side is None:
        side = 5 if re.match("TT|T.*[VN]$", letters) else 3
        if not re.match("N[^T]|TT+[VN]$", letters):
            warn(f"{letters} is looked for at the {side}' end of the guide; --pam-side chooses")
    return Pam(sets, side == 3)


def without_attached_pams(guides: list[Motif], pam: Pam, alphabet: Alphabet) -> list[Motif]:
    """Return the guides without any PAM that is attached.

    Such a guide would need a second PAM beyond its own, and so look free of off-targets.
    """
    trimmed = {
        guide.name: bare
        for guide in guides
        if (trim := MODELS[guide.kind].without_pam) and (bare := trim(guide, pam, alphabet))
    }
    if all(guide.name in trimmed for guide in guides):
        warn("the guides include their PAM, so it is taken off them and looked for beside them")
        return [trimmed[guide.name] for guide in guides]
    if trimmed:
        warn(
            "these guides seem to include their PAM, and then most of their sites are missed; "
            f"give them without it: {some_names([*trimmed], 3)}"
        )
    return guides
