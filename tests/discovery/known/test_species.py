import logging

import pytest

from ems import EmsError
from ems.core.alphabet import DNA
from ems.discovery.known.collection import Known


@pytest.mark.parametrize(
    ("species", "group"),
    [
        ("human", "vertebrates"),
        ("Homo sapiens", "vertebrates"),
        ("mus_musculus", "vertebrates"),
        ("Danio rerio", "vertebrates"),
        ("Vertebrates", "vertebrates"),
        ("yeast", "fungi"),
        ("fission yeast", "fungi"),
        ("S. cerevisiae", "fungi"),
        ("fruit fly", "insects"),
        ("C. elegans", "nematodes"),
        ("Arabidopsis", "plants"),
    ],
)
def test_a_species_keeps_to_its_group(species, group):
    assert {matrix.group for matrix in Known(None, DNA, species).matrices} == {group}


@pytest.mark.parametrize(("species", "advice"), [("humann", "mean human"), ("E. coli", "--known")])
def test_an_unknown_species(species, advice):
    with pytest.raises(EmsError, match=advice):
        Known(None, DNA, species)


def test_a_well_known_genome_tells_its_species_unless_one_is_given(caplog):
    caplog.set_level(logging.INFO, "ems.discovery")
    yeast = [813_184, 316_620, 230_218]
    assert "fungi, as the genome looks like sacCer3" in Known(None, DNA, None, yeast).description
    assert "sacCer3" in caplog.text
    assert "plants" in Known(None, DNA, "maize", yeast).description
    assert "all species" in Known(None, DNA, "all", yeast).description
    assert "all species" in Known(None, DNA, None, yeast[1:]).description


def test_a_dimer_has_both_its_families():
    dimer = next(matrix for matrix in Known(None, DNA).matrices if matrix.name == "FOS::JUN")
    assert (dimer.family, dimer.species) == ("Fos-related::Jun-related", "Homo sapiens")
