"""Map a species to its JASPAR taxonomic group, which has the factors of its relatives too."""

import difflib
from collections.abc import Sequence

from ems.core.errors import EmsError, warn
from ems.core.matrix import Matrix
from ems.discovery.known.assemblies import species_of_assembly

EVERY_SPECIES = "all"
_NAMES = {
    "vertebrates": "vertebrate human mouse rat chicken zebrafish frog cow pig dog sheep macaque "
    "danio bos sus canis ovis equus macaca pan oryzias salmo",
    "fungi": "fungus yeast candida aspergillus cryptococcus",
    "insects": "insect fly fruitfly mosquito bee anopheles aedes apis bombyx tribolium",
    "nematodes": "nematode worm",
    "plants": "plant rice maize corn wheat barley tomato potato soybean brassica sorghum",
    "urochordates": "urochordate tunicate",
}
"""The common names of each group, and genera besides those that JASPAR has matrices of."""
_LATIN = {
    "human": "homo sapiens",
    "mouse": "mus musculus",
    "rat": "rattus norvegicus",
    "chicken": "gallus gallus",
    "zebrafish": "danio rerio",
    "frog": "xenopus",
    "yeast": "saccharomyces cerevisiae",
    "fission yeast": "schizosaccharomyces pombe",
    "budding yeast": "saccharomyces cerevisiae",
    "baker's yeast": "saccharomyces cerevisiae",
    "house mouse": "mus musculus",
    "macaque": "macaca mulatta",
    "cow": "bos taurus",
    "pig": "sus scrofa",
    "dog": "canis familiaris",
    "sheep": "ovis aries",
    "silkworm": "bombyx mori",
    "silk worm": "bombyx mori",
    "honey bee": "apis mellifera",
    "fruit fly": "drosophila melanogaster",
    "fly": "drosophila melanogaster",
    "fruitfly": "drosophila melanogaster",
    "worm": "caenorhabditis elegans",
    "rice": "oryza sativa",
    "maize": "zea mays",
    "corn": "zea mays",
    "tomato": "solanum lycopersicum",
    "soybean": "glycine max",
    "wheat": "triticum aestivum",
}
_MISSPELT = 0.8
"""The `difflib` similarity from which a known name is suggested as a correction."""


def _words(species: str) -> list[str]:
    """Return a species name as lowercase words. A common or assembly name is turned into Latin."""
    name = " ".join(str(species).lower().replace(".", " ").replace("_", " ").split())
    name = species_of_assembly(name) or name
    return _LATIN.get(name, name).split() or [""]


def _spellings(matrices: Sequence[Matrix]) -> dict[str, str]:
    groups = {name: group for group, names in _NAMES.items() for name in names.split()}
    for group, species in {(matrix.group, matrix.species) for matrix in matrices if matrix.group}:
        groups[group] = group
        for genus, epithet, *_ in (
            f"{name} x".lower().split() for name in species.split(", ") if name
        ):
            groups[genus] = groups[f"{genus[0]} {epithet}"] = group
    for latin in _LATIN.values():
        genus, _, epithet = latin.partition(" ")
        if epithet and genus in groups:
            groups.setdefault(f"{genus[0]} {epithet}", groups[genus])
    return groups


def is_of_species(matrix: Matrix, species: str) -> bool:
    """Return whether a matrix is of the species that a common or Latin name means."""
    genus, *epithet = _words(species)
    for theirs in (name.lower().split() for name in matrix.species.split(", ") if name):
        is_abbreviated = bool(epithet) and genus == theirs[0][:1]
        if (genus == theirs[0] or is_abbreviated) and epithet[:1] in ([], theirs[1:2]):
            return True
    return False


def group_of(species: str, matrices: Sequence[Matrix]) -> str:
    """Return the group of these matrices that a common name, a Latin one or a group means."""
    words, groups = _words(species), _spellings(matrices)
    if (name := " ".join(words)) in groups:
        return groups[name]
    if words[0] in groups and words[0] not in _LATIN:  # A genus has one group.
        return groups[words[0]]
    for word in (words[-1], words[0]):
        if word in groups:
            warn(
                f"the species {str(species)[:60]!r} is taken for one of the {groups[word]}, from "
                f"the word {word!r}; if it is not, give its Latin name or its group"
            )
            return groups[word]
    close = difflib.get_close_matches(words[0], sorted(groups), 1, _MISSPELT)
    raise EmsError(
        f"the species {str(species)[:60]!r} is not known; "
        + (f"did you mean {close[0]}? Or " if close else "")
        + f"give the nearest of JASPAR's groups ({', '.join(sorted({*groups.values()}))}), "
        f"`{EVERY_SPECIES}`, or your own matrices with --known"
    )
